import { maskUrls } from '../core/tokens/unguessable.js';

/** Hides the unguessable segments of whatever looks like a path, also of a file's. */
export function maskPaths(text: string): string {
  return text.replace(/\/[^\s"'?#]+/g, maskUrls);
}

/** Drops the credentials, query and fragment of every URL in the text, and hides unguessable path segments. */
export function withoutUrlSecrets(text: string): string {
  return text.replace(/(?<!\bfile):\/\/\S+/g, (rest) => {
    const [host = '', ...segments] = rest
      .slice('://'.length)
      .replace(/^[^/?#]*@/, '')
      .replace(/[?#].*/, '')
      .split('/');
    return `://${host}${maskPaths(['', ...segments].join('/'))}`;
  });
}

/** For something that was typed as an argument, and may be a URL without its scheme. */
export function maskArgument(text: string): string {
  return maskPaths(withoutUrlSecrets(text).replace(/(?<=\/\S*)[?#][^\s"']+/g, ''));
}

export function addressOf(url: URL | string): string {
  return withoutUrlSecrets(String(url));
}
