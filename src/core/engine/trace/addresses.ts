import { remember } from '../../collections.js';
import { visitPairs } from '../../decode/field-names.js';
import { percentDecode } from '../../decode/text.js';
import type { Via } from '../../facts.js';
import { isCallback, parseUrl, withoutQuery } from '../../urls.js';
import type { Occasion } from './exposures.js';
import { urlRoute } from './routes.js';
import type { Tracer } from './tracer.js';

/** OpenID Connect has the app send its ID token back to the issuer in this parameter. */
const ID_TOKEN_HINT = /(?<=^|[?&])id_token_hint=([^&#\s]*)/;

/** Splits off `id_token_hint`, which is exempt when it goes to the token's issuer. */
export function splitHint(text: string): { rest: string; hint: string } {
  const hint = text.includes('id_token_hint=') ? ID_TOKEN_HINT.exec(text)?.[1] : undefined;
  return { rest: hint ? text.replace(ID_TOKEN_HINT, '') : text, hint: hint ?? '' };
}

/** A URL's path, query and fragment are searched apart, so that a finding can say which held the token. */
export function partsOf(url: string): { via: Via; text: string; name: string }[] {
  const parsed = parseUrl(url);
  if (!parsed || !/^(?:http|ws)s?:$/.test(parsed.protocol)) return [];
  const { rest, hint } = splitHint(parsed.search);
  const parts = [
    { via: 'path', text: `${parsed.password} ${parsed.pathname}`, name: '' },
    { via: 'query', text: rest, name: '' },
    { via: 'fragment', text: parsed.hash, name: '' },
    { via: 'hint', text: hint, name: 'id_token' },
  ] as const;
  return parts.filter(({ text }) => text.length > 2);
}

/** A frame's address, after a navigation or a change of history. */
export function traceAddress(tracer: Tracer, { url, time, stack }: Occasion & { url: string }): void {
  if (isCallback(url)) remember(tracer.journal.facts.authPages, withoutQuery(url));
  tracer.learner.ledger.beginValue('url', withoutQuery(url));
  visitPairs(parseUrl(url)?.hash ?? '', (value, name) =>
    tracer.learner.weigh({ type: 'named', name, value: percentDecode(value), time, issued: true }),
  );
  // No request shows the fragment, in which a link can have its secret.
  if (url.includes('#') && stack === undefined) tracer.learner.weigh({ type: 'link', url, time });
  // The request, the navigation and the probe may each report one address.
  for (const { via, text, name } of partsOf(url))
    tracer.trace(text, { route: urlRoute(url, via), time, stack, again: true }, { name });
}
