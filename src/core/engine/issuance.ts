import type { Holder } from '../decode/field-names.js';
import type { TokenRecord, Via } from '../facts.js';
import { kindOfJose, parseJose } from '../tokens/jwt.js';
import { Certainty } from '../tokens/ledger.js';
import { wordsOf } from '../tokens/names.js';
import { findShapes, isPlausibleToken, isPossibleToken } from '../tokens/shapes.js';
import { matchesEndpoint, originOf, withoutQuery } from '../urls.js';
import type { AuditCore } from './audit-core.js';
import type { Exchange } from './exchange.js';
import type { NamedValue } from './tracer.js';

/** Learns the tokens that a response hands out. */

const TOKEN_RESPONSE_FIELD = /^(?:token_?type|refresh_?token|access_?token|id_?token|user|account|record)$/i;

export interface Answer {
  url: string;
  /** Missing when the network sensor did not see the request, as when a service worker answered it. */
  exchange: Exchange | undefined;
  time: number;
  /** Fields about expiry from anywhere in the body. */
  expiryFields?: Holder;
}

function isFromTokenEndpoint(core: AuditCore, { url, exchange }: Answer): boolean {
  if (core.settings.tokenEndpoints.some((pattern) => matchesEndpoint(pattern, url))) return true;
  if (!exchange) return false;
  const spendsToken = [...exchange.carried].some(
    ([token, via]) => token.kind === 'refresh' && via !== 'cookie',
  );
  const isKnown =
    core.facts.refreshRequest && withoutQuery(core.facts.refreshRequest.url) === withoutQuery(url);
  return exchange.isLogin || exchange.isRefreshGrant || spendsToken || Boolean(isKnown);
}

/** One object can have thousands of fields, each of which asks about all the others. */
function oncePerHolder<Result>(read: (holder: Holder) => Result): (holder: Holder | undefined) => Result {
  const results = new Map<Holder | undefined, Result>();
  return (holder) => {
    if (!results.has(holder)) results.set(holder, read(holder ?? {}));
    return results.get(holder) as Result;
  };
}

/** `named` are the values whose names hint at a credential. */
export function learnIssued(
  core: AuditCore,
  answer: Answer,
  named: NamedValue[],
  via: Via,
  mayLearn = (): boolean => true,
): TokenRecord[] {
  const { ledger, tracer, vocabulary } = core;
  const { exchange, time } = answer;
  const isEndpoint = isFromTokenEndpoint(core, answer);
  const isCall = isEndpoint || (exchange?.suggestsLogin === true && exchange.method !== 'GET');
  const setsCookie = exchange !== undefined && [...exchange.issued.values()].includes('cookie');
  const learned: TokenRecord[] = [];
  const responseFieldsOf = oncePerHolder((holder) =>
    Object.keys(holder).filter((key) => TOKEN_RESPONSE_FIELD.test(key)),
  );
  const expiryIn = oncePerHolder((holder) => expiryOf(holder, time));

  const isIssued = ({ name, value, holder }: NamedValue): boolean => {
    const { stated, hinted } = vocabulary.meaningOf(name);
    if (stated) return isCall ? isPossibleToken(value) : isPlausibleToken(value);
    if (findShapes(value)?.[0]?.value === value) return true;
    if (!isPlausibleToken(value)) return false;
    // Beside a real credential, a session id is only a reference to the session.
    if (hinted === 'session') return isEndpoint && !setsCookie && learned.length === 0;
    const hasTokenSiblings = responseFieldsOf(holder).some((key) => key !== name);
    const asksForToken = exchange?.suggestsLogin && !vocabulary.isHarmless(withoutQuery(answer.url));
    return isEndpoint || hasTokenSiblings || Boolean(asksForToken);
  };

  const sessionsLast = named.toSorted(
    (a, b) =>
      Number(vocabulary.meaningOf(a.name).hinted === 'session') -
      Number(vocabulary.meaningOf(b.name).hinted === 'session'),
  );
  for (const each of sessionsLast) {
    if (!mayLearn()) break;
    const { name, value, holder } = each;
    const known = ledger.values.get(value);
    const wrapsTokens = !known && !parseJose(value) && tracer.find(value).size > 0;
    if (wrapsTokens || !isIssued(each)) continue;
    const { stated, hinted = 'access' } = vocabulary.meaningOf(name);
    const jose = parseJose(value);
    const kind = stated ?? (hinted === 'access' && jose ? kindOfJose(jose) : undefined) ?? hinted;
    const certainty = stated ? Certainty.named : kind === 'access' ? Certainty.guessed : Certainty.hinted;
    const token = ledger.learn(value, { kind, certainty, confirmed: true, time }, (record) => {
      markIssued(record, answer, via);
      if (kind !== 'access' || record.expiresAt !== undefined) return;
      record.expiresAt = expiryIn(holder) ?? expiryIn(answer.expiryFields);
      record.noExpiryStated = via === 'body' && record.expiresAt === undefined;
    });
    learned.push(token);
  }
  return learned;
}

export function markIssued(token: TokenRecord, { url, exchange, time }: Answer, via: Via): void {
  token.issuer ??= originOf(url);
  token.issuedBy ??= withoutQuery(url);
  if (!exchange?.carried.has(token)) token.issuedAt ??= time;
  exchange?.issued.set(token, via);
}

function expiryOf(holder: Holder, time: number): number | undefined {
  for (const [key, value] of Object.entries(holder)) {
    const words = wordsOf(key);
    if (!/\b(?:exp|expir\w+|ttl)\b/.test(words) || /refresh|\bext\b/.test(words)) continue;
    const number = typeof value === 'number' || typeof value === 'string' ? Number(value) : NaN;
    if (Number.isNaN(number)) {
      const date = typeof value === 'string' && /^\d{4}-/.test(value) ? Date.parse(value) : NaN;
      if (!Number.isNaN(date)) return date;
    } else if (number > 1e12) return number;
    else if (number > 1e9) return number * 1000;
    else if (number > 0) return time + number * (/\bms\b|milli/.test(words) ? 1 : 1000);
  }
  return undefined;
}
