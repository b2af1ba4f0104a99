import type { Holder } from '../../decode/field-names.js';
import { kindOfJose, parseJose } from '../../tokens/jwt.js';
import { wordsOf } from '../../tokens/names.js';
import { findShapes, isPlausibleToken, isPossibleToken } from '../../tokens/shapes.js';
import { withoutQuery } from '../../urls.js';
import type { EvidenceOf, Knowledge, Lessons, NamedValue, Reply } from './evidence.js';
import { Certainty, confirmationOf } from './ledger.js';

/** Decides which values of a reply are tokens that it hands out. */

const TOKEN_RESPONSE_FIELD = /^(?:token_?type|refresh_?token|access_?token|id_?token|user|account|record)$/i;

function isFromTokenEndpoint({ url, exchange }: Reply, { facts, vocabulary }: Knowledge): boolean {
  if (vocabulary.isTokenEndpoint(url)) return true;
  if (!exchange) return false;
  const spendsToken = [...exchange.carried].some(
    ([token, via]) => token.kind === 'refresh' && via !== 'cookie',
  );
  const isKnown = withoutQuery(facts.refreshRequest?.url ?? '') === withoutQuery(url);
  return exchange.isLogin || exchange.isRefreshGrant || spendsToken || isKnown;
}

/** One object can have thousands of fields, each of which asks about all the others. */
function oncePerHolder<Result>(read: (holder: Holder) => Result): (holder: Holder | undefined) => Result {
  const results = new Map<Holder | undefined, Result>();
  return (holder) => {
    if (!results.has(holder)) results.set(holder, read(holder ?? {}));
    return results.get(holder) as Result;
  };
}

export function* fromReply({ reply, named }: EvidenceOf<'reply'>, known: Knowledge): Lessons {
  if (named.length === 0) return;
  const { ledger, vocabulary } = known;
  const { exchange, time } = reply;
  const url = withoutQuery(reply.url);
  const isEndpoint = isFromTokenEndpoint(reply, known);
  const isCall = isEndpoint || (exchange?.suggestsLogin === true && exchange.method !== 'GET');
  const responseFieldsOf = oncePerHolder((holder) =>
    Object.keys(holder).filter((key) => TOKEN_RESPONSE_FIELD.test(key)),
  );
  const expiryIn = oncePerHolder((holder) => expiryOf(holder, time));
  let hasCredential = exchange !== undefined && [...exchange.issued.values()].includes('cookie');

  const isIssued = ({ name, value, holder }: NamedValue): boolean => {
    const { stated, hinted } = vocabulary.meaningOf(name);
    if (stated) return isCall ? isPossibleToken(value) : isPlausibleToken(value);
    if (findShapes(value)?.[0]?.value === value) return true;
    if (!isPlausibleToken(value)) return false;
    // Beside a real credential, a session id is only a reference to the session.
    if (hinted === 'session') return isEndpoint && !hasCredential;
    const hasTokenSiblings = responseFieldsOf(holder).some((key) => key !== name);
    return isEndpoint || hasTokenSiblings || Boolean(exchange?.suggestsLogin && !vocabulary.isHarmless(url));
  };

  const isSession = ({ name }: NamedValue): number => Number(vocabulary.meaningOf(name).hinted === 'session');
  for (const each of named.toSorted((a, b) => isSession(a) - isSession(b))) {
    const { name, value, holder } = each;
    const isKnown = ledger.values.get(value) !== undefined;
    if (!isKnown && !ledger.mayLearn()) return;
    const jose = parseJose(value);
    const wrapsTokens = !isKnown && !jose && ledger.find(value).size > 0;
    if (wrapsTokens || !isIssued(each)) continue;
    const { stated, hinted = 'access' } = vocabulary.meaningOf(name);
    const kind = stated ?? (hinted === 'access' && jose ? kindOfJose(jose) : undefined) ?? hinted;
    const certainty = stated ? Certainty.named : kind === 'access' ? Certainty.guessed : Certainty.hinted;
    const expiresAt = kind === 'access' ? (expiryIn(holder) ?? expiryIn(reply.expiryFields)) : undefined;
    const details = {
      expiresAt,
      noExpiryStated: kind === 'access' && reply.via === 'body' && expiresAt === undefined,
    };
    const reason = `${url} returned it as "${name}".`;
    hasCredential = true;
    yield { value, kind, certainty, confirmed: true, time, name, reason, details, issuedIn: reply };
  }
}

/** Under an unusual name, a token shows what it is only by its shape, or later by its use. */
export function* fromTokensInReply({ reply, tokens, late }: EvidenceOf<'in-reply'>): Lessons {
  const { exchange, time, url } = reply;
  for (const token of tokens) {
    const isHandedOut = late
      ? token.confirmed && !token.issuedBy
      : exchange?.isLogin || exchange?.isRefreshGrant;
    if (!isHandedOut || token.httpOnlyCookie || exchange?.carried.has(token)) continue;
    const reason = token.issuedBy ? undefined : `${withoutQuery(url)} returned it.`;
    yield { ...confirmationOf(token, time), reason, issuedIn: reply };
  }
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
