import { isCredential } from '../../facts.js';
import type { Holder } from '../../decode/field-names.js';
import { kindOfJose, parseJose } from '../../tokens/jwt.js';
import { wordsOf } from '../../tokens/names.js';
import { findShapes, isPlausibleToken, isPossibleToken } from '../../tokens/shapes.js';
import { isUnguessable } from '../../tokens/unguessable.js';
import { originOf, withoutQuery } from '../../urls.js';
import { textOfBody } from './presented.js';
import { linksOf } from './links.js';
import type { EvidenceOf, Knowledge, Lessons, NamedValue, Reply } from './evidence.js';
import { Certainty, confirmationOf } from './ledger.js';

/** Decides which values of a reply are tokens that it hands out. */

const TOKEN_RESPONSE_FIELD = /^(?:token_?type|refresh_?token|access_?token|id_?token|user|account|record)$/i;

function isFromTokenEndpoint({ url, exchange, login }: Reply, known: Knowledge): boolean {
  const { facts, vocabulary } = known;
  // With long polling, the answer to a login comes in the reply to another request.
  if (login?.hasPassword && login.url === withoutQuery(url)) return true;
  if (vocabulary.isTokenEndpoint(url)) return true;
  if (!exchange) return false;
  const spendsToken = [...exchange.carried].some(
    ([token, via]) => token.kind === 'refresh' && via !== 'cookie',
  );
  const isKnown = withoutQuery(facts.refreshRequest?.url ?? '') === withoutQuery(url);
  return (
    exchange.isLogin ||
    exchange.isRefreshGrant ||
    spendsToken ||
    isKnown ||
    linksOf(exchange, known).length > 0
  );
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
  const expiryIn = oncePerHolder((holder) => expiryOf(holder, time, isCall && !besideSession));
  const hasSession = [...(exchange?.carried ?? [])].some(
    ([token, via]) => via === 'cookie' && token.kind === 'session',
  );
  const besideSession = hasSession && !exchange?.isLogin && !exchange?.isGrant;
  let hasCredential = exchange !== undefined && [...exchange.issued.values()].includes('cookie');

  const isIssued = ({ name, value, holder }: NamedValue): boolean => {
    const { stated, hinted } = vocabulary.meaningOf(name);
    if (!hinted) return false;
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
    const wrapsTokens = !isKnown && !jose && [...ledger.find(value).keys()].some(isCredential);
    if (wrapsTokens || !isIssued(each)) continue;
    const { stated, hinted = 'access' } = vocabulary.meaningOf(name);
    // A signed cookie is the session's id with a signature behind it.
    const isSessionId = ledger.recent.some((each) => each.kind === 'session' && each.value.includes(value));
    const kind = isSessionId
      ? 'session'
      : (stated ?? (hinted === 'access' && jose ? kindOfJose(jose) : undefined) ?? hinted);
    const certainty = stated ? Certainty.named : kind === 'access' ? Certainty.guessed : Certainty.hinted;
    const isSessionObject = holder !== undefined && 'user' in holder && 'expires' in holder;
    const expiresAt =
      kind === 'access'
        ? (expiryIn(holder) ?? (isSessionObject ? undefined : expiryIn(reply.expiryFields)))
        : undefined;
    const details = {
      expiresAt,
      besideSession,
      noExpiryStated:
        kind === 'access' &&
        reply.via === 'body' &&
        expiresAt === undefined &&
        !besideSession &&
        Object.keys(reply.expiryFields ?? {}).length === 0,
    };
    const reason = `${url} returned it as "${name}".`;
    hasCredential = true;
    yield { value, kind, certainty, confirmed: true, time, name, reason, details, issuedIn: reply };
  }
}

/** Pages also carry the public keys of services, under names such as `accessToken`. */
export function* fromDocument(
  { reply, named, wasSeenBefore }: EvidenceOf<'reply'>,
  { vocabulary, facts, ledger }: Knowledge,
): Lessons {
  const { time, login } = reply;
  const hasSession = Object.values(facts.cookies).some(({ tokenId }) => tokenId);
  const kinds = named.map(({ name }) => vocabulary.meaningOf(name).stated);
  const isTokenSet = kinds.includes('refresh') || kinds.includes('id');
  for (const [index, { name, value }] of named.entries()) {
    const jose = parseJose(value);
    const kind =
      kinds[index] ?? (jose?.claims.sub === undefined ? undefined : (kindOfJose(jose) ?? 'access'));
    if (
      !kind ||
      !isPlausibleToken(value) ||
      (!jose && !isUnguessable(value)) ||
      (!jose && !ledger.isNewValue(value))
    )
      continue;
    const isNew = login !== undefined && !wasSeenBefore?.({ value, login: login.id });
    if (!(isNew || (jose && hasSession) || (kinds[index] && (kind !== 'access' || isTokenSet)))) continue;
    const reason = `The page ${withoutQuery(reply.url)} had it in its HTML as "${name}".`;
    yield {
      value,
      kind,
      certainty: kinds[index] ? Certainty.named : Certainty.guessed,
      confirmed: true,
      time,
      name,
      reason,
      issuedIn: reply,
    };
  }
}

export function noteCandidates(
  { reply, values }: EvidenceOf<'handed-out'>,
  { candidates, ledger }: Knowledge,
): Lessons {
  const { exchange, via, time, login } = reply;
  // What the request itself had, such as the id of a device, is only echoed.
  const asked = exchange
    ? `${exchange.url}\n${exchange.requestHeaders.join('\n')}\n${textOfBody(exchange)}`
    : '';
  const fresh = values.filter(({ value }) => !ledger.values.get(value) && !asked.includes(value));
  const origin = { url: withoutQuery(reply.url), via, time, login: login?.id };
  const direct =
    login !== undefined && via !== 'document' && (exchange?.login === login || origin.url === login.url);
  const isSole = fresh.every(({ value }) => value === fresh[0]?.value);
  candidates.add(fresh.map(({ name, value }) => ({ value, name, ...origin, direct, isSole })));
  return [];
}

/** Under an unusual name, a token shows what it is only by its shape, or later by its use. */
export function* fromTokensInReply({ reply, tokens, late }: EvidenceOf<'in-reply'>): Lessons {
  const { exchange, time, url } = reply;
  for (const token of tokens) {
    // A callback page is rendered with the token that it is about to post.
    if (reply.via === 'document' && isCredential(token))
      yield {
        ...confirmationOf(token, time),
        confirmed: token.confirmed,
        details: { issuer: originOf(url) },
      };
    const isHandedOut = late
      ? token.confirmed && !token.issuedBy
      : exchange?.isLogin || exchange?.isRefreshGrant;
    if (!isHandedOut || !isCredential(token) || token.httpOnlyCookie || exchange?.carried.has(token))
      continue;
    const reason = token.issuedBy ? undefined : `${withoutQuery(url)} returned it.`;
    yield { ...confirmationOf(token, time), reason, issuedIn: reply };
  }
}

/** Outside a token endpoint's answer, and beside a `user`, a bare `expires` is the session's and not the token's. */
function expiryOf(holder: Holder, time: number, isTokenAnswer: boolean): number | undefined {
  const isOwn = (key: string): boolean => /token|access|_?in$/i.test(key);
  const fields = Object.entries(holder).sort(([a], [b]) => Number(isOwn(b)) - Number(isOwn(a)));
  for (const [key, value] of fields) {
    const words = wordsOf(key);
    if (!/\b(?:exp|expir\w+|ttl)\b/.test(words) || /refresh|session|\bext\b/.test(words)) continue;
    if (!isOwn(key) && (!isTokenAnswer || (words === 'expires' && 'user' in holder))) continue;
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
