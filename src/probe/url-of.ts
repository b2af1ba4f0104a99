import { absoluteUrl, getter, isObject, textOf } from './originals.js';
import { tagOf } from './serialize.js';

const requestUrl = getter<string>('Request', 'url');
const hrefOf = getter<string>('URL', 'href');

/** The address that a call was given. Undefined for an object that only its own `toString` can convert. */
export function urlOf(input: unknown): string | undefined {
  if (!isObject(input)) return absoluteUrl(textOf(input) ?? '');
  const tag = tagOf(input);
  try {
    if (tag === 'Request') return requestUrl(input);
    if (tag === 'URL') return hrefOf(input);
  } catch {
    // A polyfill that only claims to be the built-in.
  }
  return tag === 'Location' ? (input as Location).href : undefined;
}
