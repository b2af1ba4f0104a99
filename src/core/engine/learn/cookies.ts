import { isBystander, secretOf } from '../../cookies/credential.js';
import type { SetCookie } from '../../cookies/set-cookie.js';
import type { Facts, TokenRecord } from '../../facts.js';
import type { TokenKind } from '../../schema/terms.js';
import { kindOfJose, parseJose } from '../../tokens/jwt.js';
import { originOf, withoutQuery } from '../../urls.js';
import { succeeded, type Exchange } from '../exchange.js';
import type { EvidenceOf, Knowledge, Lessons } from './evidence.js';
import { Certainty, confirmationOf } from './ledger.js';

/** Decides which cookies are credentials. */

/** Runs at the response, and again when its body shows the endpoint to be a token endpoint. */
export function* fromSetCookies(evidence: EvidenceOf<'set-cookies'>, known: Knowledge): Lessons {
  const { exchange } = evidence;
  const { vocabulary, facts } = known;
  const cookies = evidence.cookies.filter(({ name }) => !vocabulary.isHarmless(name));
  const isTokenEndpoint =
    vocabulary.isTokenEndpoint(exchange.url) ||
    [...exchange.issued.values()].some((via) => via !== 'cookie') ||
    ((exchange.isLogin || exchange.isRefreshGrant) && succeeded(exchange));

  const isCredential = (cookie: SetCookie): boolean => {
    const { stated, hinted } = vocabulary.meaningOf(stemOf(cookie.name));
    if (stated || predecessorOf(cookie, exchange, facts) || showsItself(cookie, known)) return true;
    if (isTokenEndpoint) return hinted !== undefined || (cookie.httpOnly && !isBystander(cookie.name));
    const posted = exchange.method !== 'GET' && cookie.httpOnly;
    return (
      hinted !== undefined &&
      succeeded(exchange) &&
      (exchange.suggestsLogin || posted || hinted === 'refresh')
    );
  };
  for (const cookie of cookies) if (isCredential(cookie)) yield* lessonOf(cookie, exchange, known);

  // A login that hands out nothing else must have its credential in a cookie, whatever that is called.
  const hasLongLived = [...exchange.issued].some(
    ([token, via]) => via === 'cookie' || token.kind === 'refresh',
  );
  const mayComeInBody = !exchange.replySeen && exchange.resource === 'xmlhttprequest' && cookies.length > 1;
  if (!isTokenEndpoint || hasLongLived || mayComeInBody) return;
  for (const cookie of cookies) if (!isBystander(cookie.name)) yield* lessonOf(cookie, exchange, known);
}

export function* fromOldCookie(
  { cookie, origin, time }: EvidenceOf<'old-cookie'>,
  known: Knowledge,
): Lessons {
  const { name } = cookie;
  const { stated, hinted } = known.vocabulary.meaningOf(name);
  const value = secretOf(cookie.value, false);
  if (!value || !cookie.httpOnly || known.vocabulary.isHarmless(name)) return;
  const isClear = stated !== undefined || showsItself(cookie, known);
  if (!isClear && !(hinted && known.facts.appOrigins.includes(origin))) return;
  yield {
    value,
    kind: cookieKind(stated, hinted) ?? 'session',
    certainty: stated ? Certainty.named : Certainty.guessed,
    confirmed: false,
    dormant: !isClear,
    time,
    name,
    reason: 'It is an HttpOnly cookie from before the audit, and its name or shape suggests a login.',
    details: { httpOnlyCookie: name },
  };
}

function showsItself({ value }: SetCookie, { ledger }: Knowledge): boolean {
  const isJwt = parseJose(secretOf(value, true) ?? '')?.format === 'jwt';
  return isJwt || [...ledger.find(value).keys()].some((token) => !token.dormant);
}

function* lessonOf(cookie: SetCookie, exchange: Exchange, known: Knowledge): Lessons {
  const { ledger, vocabulary, facts } = known;
  const { name, httpOnly } = cookie;
  const { url, end: time = exchange.time } = exchange;
  const issuedIn = { url, exchange, time, via: 'cookie' } as const;
  const { stated, hinted } = vocabulary.meaningOf(stemOf(name));
  // A logout may overwrite its cookie with a word such as "loggedout".
  const value = secretOf(cookie.value, hinted !== undefined && !exchange.isLogout);
  const jose = parseJose(value ?? '');
  // A cookie that only wraps tokens, as JSON or base64, is no further token.
  const inner = [...ledger.find(cookie.value).keys()];
  const wrapped = inner.find(({ kind }) => kind === 'refresh') ?? inner[0];
  if (wrapped && !inner.some((token) => token.value === value) && !jose)
    return yield { ...confirmationOf(wrapped, time), name, issuedIn, cookie };
  if (!value || (!httpOnly && stemOf(name) !== name && !ledger.isNewValue(value))) return;

  const issuedKinds = [...exchange.issued.keys()].map(({ kind }) => kind);
  const backsAccessToken = issuedKinds.includes('access') && !issuedKinds.includes('refresh');
  const named = cookieKind(stated, hinted) ?? (jose && kindOfJose(jose));
  yield {
    value,
    kind: named ?? predecessorOf(cookie, exchange, facts)?.kind ?? (backsAccessToken ? 'refresh' : 'session'),
    certainty: stated ? Certainty.named : named ? Certainty.hinted : Certainty.guessed,
    confirmed: true,
    time,
    name,
    reason: `${withoutQuery(url)} set it as the cookie "${name}".`,
    details: {
      httpOnlyCookie: httpOnly ? name : undefined,
      expiresAt: cookie.expiresAt,
      inherited: exchange.replacesOldCookies?.includes(name),
    },
    issuedIn,
    cookie,
  };
}

/** The token that this cookie held before. */
function predecessorOf({ name }: SetCookie, { url }: Exchange, facts: Facts): TokenRecord | undefined {
  const earlier = Object.values(facts.issuedCookies).find(
    (each) => each.name === name && each.origin === originOf(url),
  );
  return facts.tokens[earlier?.tokenIds.at(-1) ?? ''];
}

/** `session.0` and `session.1` are pieces of `session`. */
function stemOf(name: string): string {
  return name.replace(/\.\d{1,2}$/, '');
}

/** A cookie called `token` or `auth` may be any kind; only a stated name makes it an access token. */
function cookieKind(stated: TokenKind | undefined, hinted: TokenKind | undefined): TokenKind | undefined {
  return stated ?? (hinted === 'access' ? undefined : hinted);
}
