import { fromBase64, fromCharacters, toCharacters } from '../decode/bytes.js';
import type { Holder } from '../decode/field-names.js';
import { keyOf, remember } from '../collections.js';
import type { Source, TokenRecord } from '../facts.js';
import type { ObservationOf } from '../schema/observation.js';
import { originOf, withoutQuery } from '../urls.js';
import type { AuditCore } from './audit-core.js';
import { headersOf, wantStack, type Exchange } from './exchange.js';
import { learnIssued, markIssued, type Answer } from './issuance.js';
import type { NamedValue } from './tracer.js';

const MOST_TOKEN_RESPONSES = 100;

/** `review` is called whenever the body has shown more of what the exchange issued. */
export function readBody(
  core: AuditCore,
  observation: ObservationOf<'response'>,
  source: Source,
  exchange: Exchange | undefined,
  review: (exchange: Exchange) => void,
): void {
  const { tracer, exposures, facts } = core;
  const { url, chunks, stack, time } = observation;
  const value = chunks
    ? fromCharacters(chunks.map((chunk) => toCharacters(fromBase64(chunk))).join(''))
    : observation.value;
  const expiryFields: Holder = {};
  const answer: Answer = { url, exchange, time, expiryFields };
  if (exchange) exchange.bodySeen = true;
  if (!source.worker && exchange) exchange.page ??= source.url;

  const place = withoutQuery(url);
  const route = {
    surface: 'response',
    origin: source.origin,
    location: place,
    action: 'received',
    via: 'body',
    peer: originOf(url),
    worker: source.worker,
  } as const;
  const isLogin = exchange !== undefined && (exchange.isLogin || exchange.isRefreshGrant);
  const search = {
    recognise: isLogin,
    time,
    surface: 'response',
    place,
    onField: (name: string, field: unknown) => {
      if (name.includes('xpir')) expiryFields[name] ??= field;
    },
    onNamed: (named: NamedValue[], mayLearn: () => boolean) =>
      void learnIssued(core, answer, named, 'body', mayLearn),
  } as const;
  tracer.trace(value, search, (found, { late, again }) => {
    exposures.record(route, found, { time, stack, again });
    // Under an unusual name, a token shows what it is only by its shape, or later by its use.
    const handedOut = [...found.keys()].filter(
      (token) =>
        !token.httpOnlyCookie &&
        !exchange?.carried.has(token) &&
        (late ? token.confirmed && !token.issuedBy : isLogin),
    );
    for (const token of handedOut) {
      markIssued(token, answer, 'body');
      token.confirmed = true;
    }
    if (
      !source.worker &&
      [...found.keys()].some((token) => token.issuedBy === place) &&
      source.url.startsWith('http')
    ) {
      remember(facts.authPages, withoutQuery(source.url));
      if (source.isTopFrame) remember(facts.appOrigins, source.origin);
    }
    if (late && exchange && handedOut.length > 0) review(exchange);
  });
  if (exchange) review(exchange);
}

export function noteTokenResponse(core: AuditCore, exchange: Exchange): void {
  const { facts, needs, paused } = core;
  const inBody = [...exchange.issued].flatMap(([token, via]): TokenRecord[] =>
    via === 'body' ? [token] : [],
  );
  if (paused || inBody.length === 0 || exchange.end === undefined) return;
  const url = withoutQuery(exchange.url);
  const cacheControl = headersOf(exchange.responseHeaders, 'cache-control').join(', ') || null;
  const key = keyOf(url, cacheControl ?? '');
  if (!facts.tokenResponses[key] && Object.keys(facts.tokenResponses).length >= MOST_TOKEN_RESPONSES) return;
  const response = (facts.tokenResponses[key] ??= {
    url,
    cacheControl,
    tokenIds: [],
    stack: '',
    count: 0,
    firstSeen: exchange.end,
    lastSeen: 0,
  });
  if (response.lastSeen !== exchange.end) response.count++;
  response.lastSeen = exchange.end;
  for (const { id } of inBody) remember(response.tokenIds, id, 20);
  wantStack(exchange, response);
  needs.changed();
}
