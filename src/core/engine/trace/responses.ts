import { keyOf, remember } from '../../collections.js';
import { fromBase64, fromCharacters, toCharacters } from '../../decode/bytes.js';
import { visitPairs, type Holder } from '../../decode/field-names.js';
import { percentDecode } from '../../decode/text.js';
import { hasFirmCredential, type Facts, type LoginAttempt, type Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import { withoutScheme } from '../../tokens/shapes.js';
import { originOf, siteOf, withoutQuery } from '../../urls.js';
import { headersOf, wantStack, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { NamedValue, Reply } from '../learn/evidence.js';
import { mayBeCandidate } from '../learn/candidates.js';
import { reportsFailure } from './intent.js';
import { replyRoute } from './routes.js';
import type { Tracer } from './tracer.js';

/** Searches the parts of a response. */

const PLAIN_HEADER = /^(?:set-cookie|etag|content-.*|date|vary|link)$/;
const MOST_TOKEN_RESPONSES = 100;

/** How long after a login its credential may still come, in the reply to another request. */
const FOLLOWS_MS = 10_000;

/** The login whose credential may be in a reply. */
function loginOf(
  { url, exchange, time }: Omit<Reply, 'via'>,
  { logins, tokens }: Facts,
): LoginAttempt | undefined {
  const last = logins.at(-1);
  if (exchange?.login || !last?.hasPassword || last.refusal || last.hasCredential) return exchange?.login;
  if (time > (last.end ?? last.time) + FOLLOWS_MS || siteOf(url) !== siteOf(last.url)) return undefined;
  last.hasCredential = hasFirmCredential(tokens, last.id);
  return last.hasCredential ? undefined : last;
}

export function readReplyHeaders({ journal, learner }: Tracer, exchange: Exchange, time: number): void {
  const { url, responseHeaders: headers, status = 0 } = exchange;
  if (exchange.resource === 'main_frame' && status < 300) {
    const policy = headersOf(headers, 'content-security-policy').join(', ') || null;
    const trustedTypes = /require-trusted-types-for/.test(policy ?? '');
    journal.facts.policies[originOf(url)] = {
      origin: originOf(url),
      contentSecurityPolicy: policy,
      trustedTypes,
    };
    journal.changed();
  }
  const named: NamedValue[] = [];
  const values: NamedValue[] = [];
  const { login } = exchange;
  const add = (value: string, name: string): void => {
    if (login && !PLAIN_HEADER.test(name) && mayBeCandidate(value)) values.push({ name, value });
    if (learner.vocabulary.meaningOf(name).stated || name === 'authorization') named.push({ name, value });
  };
  for (const [name, value] of headers) {
    if (name === 'location') visitPairs(value, (part, key) => add(percentDecode(part), key));
    else add(withoutScheme(value), name);
  }
  learner.ledger.beginValue('response', withoutQuery(url));
  const reply = { url, exchange, time, via: 'header', login } as const;
  learner.weigh({ type: 'reply', reply, named });
  learner.weigh({ type: 'handed-out', reply, values });
}

export function readReplyBody(
  tracer: Tracer,
  { url, chunks, value, stack, time }: Omit<ObservationOf<'response'>, 'type'>,
  reader: Source,
  exchange: Exchange | undefined,
): void {
  const body = chunks
    ? fromCharacters(chunks.map((chunk) => toCharacters(fromBase64(chunk))).join(''))
    : value;
  const { facts } = tracer.journal;
  const expiryFields: Holder = {};
  if (exchange) {
    exchange.replySeen = true;
    exchange.replyValue = body;
    if (exchange.isLogin && reportsFailure(body)) exchange.replyRefuses = true;
    if (!reader.worker) exchange.page ??= reader.url;
    tracer.journal.touched.add(exchange);
  }
  const via = url.startsWith('ws') ? 'socket' : 'body';
  const route = { ...replyRoute(url, reader.origin, via), worker: reader.worker };
  const onField = (name: string, field: unknown): void => {
    if (name.includes('xpir')) expiryFields[name] ??= field;
    if (exchange?.isLogin && typeof field === 'string' && /^(?:http|ws)s?:\/\//.test(field))
      remember(facts.namedSites, siteOf(field));
  };
  const recognise = Boolean(exchange?.isLogin || exchange?.isRefreshGrant);
  const reply = {
    url,
    exchange,
    time,
    via,
    expiryFields,
    login: loginOf({ url, exchange, time }, facts),
  } as const;
  tracer.trace(body, { route, time, stack, reply, reader }, { recognise, onField });
}

export function noteTokenResponse(journal: Journal, exchange: Exchange): void {
  const { facts } = journal;
  const { end = 0 } = exchange;
  const inBody = [...exchange.issued].flatMap(([token, via]) => (via === 'body' ? token : []));
  if (facts.paused || inBody.length === 0) return;
  const url = withoutQuery(exchange.url);
  const cacheControl = headersOf(exchange.responseHeaders, 'cache-control').join(', ') || null;
  const key = keyOf(url, cacheControl ?? '');
  if (
    !journal.hasRoom(
      facts.tokenResponses,
      key,
      MOST_TOKEN_RESPONSES,
      'response',
      'endpoints that issue tokens',
    )
  )
    return;
  const fresh = { url, cacheControl, tokenIds: [], stack: '', count: 0, firstSeen: end, lastSeen: 0 };
  const response = (facts.tokenResponses[key] ??= fresh);
  if (response.lastSeen !== end) response.count++;
  response.lastSeen = end;
  for (const { id } of inBody) remember(response.tokenIds, id, 20);
  wantStack(exchange, response);
  journal.changed();
}
