import type {
  Exposure,
  IssuedCookie,
  Place,
  Refresh,
  ServiceWorkerRecord,
  TokenRecord,
  Via,
} from '../facts.js';
import type { RuleId, Severity, Surface, TokenKind } from '../schema/terms.js';
import { originOf, withoutQuery } from '../urls.js';
import type { Draft, RuleContext } from './rule.js';

/** Builders that the rules share. */

type Details = Partial<Draft> & Pick<Draft, 'summary'>;

export function openTokenIds({ hits }: Exposure): string[] {
  return Object.keys(hits).filter((id) => hits[id]?.protection !== 'sealed');
}

export function tokensWhere(
  context: RuleContext,
  exposure: Exposure,
  test: (token: TokenRecord) => boolean,
): string[] {
  return openTokenIds(exposure).filter((id) => {
    const token = context.token(id);
    return token !== undefined && test(token);
  });
}

export function fromExposure(exposure: Exposure, details: Details): Draft {
  const { surface, origin, location, count, firstSeen, lastSeen, stack, worker } = exposure;
  const tokenIds = openTokenIds(exposure);
  return {
    surface,
    origin,
    location,
    tokenIds,
    count,
    firstSeen,
    lastSeen,
    stack,
    present: null,
    worker: worker?.url,
    exposures: [exposure],
    ...details,
  };
}

export function isPresent(context: RuleContext, place: Place): boolean | null {
  const holdings = context.holdingsAt(place);
  if (holdings.length === 0) return false;
  return holdings.some(({ unverified }) => !unverified) ? true : null;
}

export const isWrite = ({ action }: Exposure): boolean => action === 'stored' || action === 'found';

/** Drafts for the tokens in one kind of store. `describe` names the place, such as `localStorage under "auth"`. */
export function storedIn(
  context: RuleContext,
  surface: Surface,
  describe: (location: string) => string,
  severityOf?: (kinds: TokenKind[], location: string) => Severity,
): Draft[] {
  return context
    .exposures(surface)
    .filter(isWrite)
    .map((exposure) => {
      const isEncrypted = Object.values(exposure.hits).every(({ protection }) => protection !== 'plain');
      const encryption = isEncrypted
        ? " The entry is encrypted, but any script on the page can get the key. The key is in the app's code or storage, can be exported, or was made from data that a script had."
        : '';
      const verb = exposure.action === 'stored' ? 'was written to' : 'was found in';
      return fromExposure(exposure, {
        present: isPresent(context, exposure),
        severity: severityOf?.(
          openTokenIds(exposure).flatMap((id) => context.token(id)?.kind ?? []),
          exposure.location,
        ),
        summary: (tokens) => `${subject(tokens, verb)} ${describe(exposure.location)}.${encryption}`,
      });
    });
}

/** Begins a sentence, and makes `was` agree with several tokens. */
export function subject(tokens: string, predicate: string): string {
  const agreed = tokens.includes(' and ')
    ? predicate.replace(/^was\b/, 'were').replace(/^is\b/, 'are')
    : predicate;
  return `${tokens.charAt(0).toUpperCase()}${tokens.slice(1)} ${agreed}`;
}

const PARTS: Record<Via, string> = {
  authorization: 'an authorization header',
  header: 'a header',
  cookie: 'a cookie',
  body: 'the body',
  socket: 'a WebSocket message',
  query: 'the query',
  fragment: 'the fragment',
  path: 'the path',
  hint: 'the id_token_hint parameter',
  referer: 'the Referer header',
  state: 'the state of a history entry',
  document: 'the HTML',
  window: 'a window message',
  self: 'a window message',
  upward: 'a window message',
  port: 'a port message',
};

export const partOf = ({ via }: Exposure): string => (via ? PARTS[via] : 'it');

export function fromCookie(
  { facts }: RuleContext,
  key: string,
  cookie: IssuedCookie,
  details: Details,
): Draft {
  const { origin, name, tokenIds, count, firstSeen, lastSeen } = cookie;
  const present = Object.values(facts.cookies).some(({ issuedAs }) => issuedAs === key);
  return {
    surface: 'cookie',
    origin,
    location: name,
    tokenIds,
    count,
    firstSeen,
    lastSeen,
    // The response set the cookie, so no line of the page is to blame.
    stack: '',
    present,
    ...details,
  };
}

/** Drafts for the credential cookies that `judge` finds fault with. */
export function faultyCookies(
  context: RuleContext,
  judge: (cookie: IssuedCookie) => (Partial<Draft> & { note: string }) | undefined,
): Draft[] {
  return Object.entries(context.facts.issuedCookies).flatMap(([key, cookie]) => {
    const fault = judge(cookie);
    if (!fault) return [];
    const { note, ...details } = fault;
    const source = cookie.setBy ? `, set by ${cookie.setBy},` : '';
    return fromCookie(context, key, cookie, {
      ...details,
      summary: (tokens) => `The cookie "${cookie.name}"${source} holds ${tokens}. ${note}`,
    });
  });
}

export function fromWorker({ url, firstSeen, stack }: ServiceWorkerRecord, details: Details): Draft {
  const place = { surface: 'serviceWorker', origin: originOf(url), location: withoutQuery(url) } as const;
  return {
    ...place,
    tokenIds: [],
    count: 1,
    firstSeen,
    lastSeen: firstSeen,
    stack,
    present: null,
    worker: url,
    ...details,
  };
}

export function fromRefresh(
  { facts }: RuleContext,
  { url, tokenId, start, end }: Refresh,
  details: Details,
): Draft {
  const stack = facts.refreshes.find((each) => each.url === url && each.stack)?.stack ?? '';
  return {
    surface: 'request',
    origin: originOf(url),
    location: url,
    tokenIds: [tokenId],
    count: 1,
    firstSeen: start,
    lastSeen: end,
    stack,
    present: null,
    ...details,
  };
}

/** Each token's refreshes, oldest first. */
export function refreshesByToken({ facts }: RuleContext): Refresh[][] {
  const groups = new Map<string, Refresh[]>();
  for (const refresh of facts.refreshes) {
    const group = groups.get(refresh.tokenId);
    if (group) group.push(refresh);
    else groups.set(refresh.tokenId, [refresh]);
  }
  return [...groups.values()]
    .filter((group) => group.length > 1)
    .map((group) => group.sort((a, b) => a.start - b.start));
}

export function failedCheck({ facts }: RuleContext, rule: RuleId): Draft[] {
  const check = facts.active?.checks[rule];
  if (check?.status !== 'failed') return [];
  const { url, tokenId, time, reason } = check;
  const place = { surface: 'response', origin: originOf(url), location: withoutQuery(url) } as const;
  const once = { count: 1, firstSeen: time, lastSeen: time, stack: '', present: null };
  return [{ ...place, ...once, tokenIds: [tokenId], summary: () => reason }];
}

/** What a service worker did to IndexedDB or Cache Storage, as seen from inside it. */
export function doneByServiceWorker(
  context: RuleContext,
  action: 'read' | 'stored',
  describe: (tokens: string, store: string) => string,
): Draft[] {
  return [...context.exposures('indexedDB'), ...context.exposures('cacheStorage')]
    .filter((exposure) => exposure.action === action && exposure.worker?.type === 'service')
    .map((exposure) => {
      const store = `${exposure.surface === 'indexedDB' ? 'IndexedDB' : 'the cache'} "${exposure.location}"`;
      return fromExposure(exposure, {
        surface: 'serviceWorker',
        present: isPresent(context, exposure),
        summary: (tokens) =>
          `The service worker ${withoutQuery(exposure.worker?.url ?? '')} ${describe(tokens, store)}.`,
      });
    });
}
