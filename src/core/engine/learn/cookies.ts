import { isBystander, secretOf } from '../../cookies/credential.js';
import { scopeOf, type SetCookie } from '../../cookies/set-cookie.js';
import { isCredential, type TokenRecord } from '../../facts.js';
import type { TokenKind } from '../../schema/terms.js';
import { kindOfJose, parseJose } from '../../tokens/jwt.js';
import { wordsOf } from '../../tokens/names.js';
import { isIdShaped } from '../../tokens/unguessable.js';
import { isCallback, withoutQuery } from '../../urls.js';
import { succeeded, type Exchange } from '../exchange.js';
import { mayBeCandidate } from './candidates.js';
import type { EvidenceOf, Knowledge, Lessons, SourcedLesson } from './evidence.js';
import { Certainty, confirmationOf } from './ledger.js';
import { linksOf } from './links.js';

/** Decides which cookies are credentials. */

/** Runs at the response, and again whenever more is known of the exchange. */
export function* fromSetCookies(evidence: EvidenceOf<'set-cookies'>, known: Knowledge): Lessons {
  const { exchange } = evidence;
  // What a logout leaves in a cookie is the session of nobody.
  if (exchange.isLogout) return;
  const { vocabulary } = known;
  const cookies = evidence.cookies.filter(({ name }) => !vocabulary.isHarmless(name));
  exchange.isTokenEndpoint = vocabulary.isTokenEndpoint(exchange.url);
  const isLogin = exchange.isLogin || exchange.isRefreshGrant || isLastStepOfLogin(exchange, known);
  const handsOut =
    exchange.isTokenEndpoint ||
    [...exchange.issued.values()].some((via) => via !== 'cookie') ||
    (isLogin && succeeded(exchange));
  const mayEarn = handsOut || linksOf(exchange, known).length > 0;
  const guarded = cookies.filter((cookie) => cookie.httpOnly && !isBystander(cookie.name));

  const isCredentialCookie = (cookie: SetCookie): boolean => {
    const { stated, hinted } = vocabulary.meaningOf(stemOf(cookie.name));
    if (stated || predecessorOf(cookie, exchange) || showsItself(cookie, known)) return true;
    if (mayEarn)
      return (
        guarded.includes(cookie) ||
        (hinted !== undefined && (cookie.httpOnly || !isSessionState(cookie, guarded)))
      );
    const posted = exchange.method !== 'GET' && cookie.httpOnly;
    const isCallbackPage = cookie.httpOnly && isCallback(exchange.url) && !isBystander(cookie.name);
    return (
      succeeded(exchange) &&
      (isCallbackPage || (hinted !== undefined && (exchange.suggestsLogin || posted || hinted === 'refresh')))
    );
  };
  const rest: SetCookie[] = [];
  for (const cookie of cookies) {
    if (isCredentialCookie(cookie)) yield* lessonOf(cookie, exchange, known);
    else if (!isBystander(cookie.name) && !vocabulary.meaningOf(cookie.name).hinted) rest.push(cookie);
  }
  const isSpentLink = mayEarn && (exchange.status ?? 0) >= 300;
  if (!handsOut && !isSpentLink) return;

  // A login that hands out nothing else must have its credential in a cookie, whatever that is called.
  const hasLongLived = [...exchange.issued].some(
    ([token, via]) => via === 'cookie' || token.kind === 'refresh',
  );
  for (const cookie of rest) {
    const value = secretOf(cookie.value, false);
    if (!value) continue;
    if (!hasLongLived)
      for (const lesson of lessonOf(cookie, exchange, known))
        yield { ...lesson, fallback: isIdShaped(value) };
    else if (mayBeCandidate(value)) {
      const { name } = cookie;
      const doubt = isIdShaped(value) ? undefined : `the cookie ${name}`;
      const origin = {
        url: withoutQuery(exchange.url),
        via: 'cookie',
        time: exchange.time,
        login: exchange.login?.id,
      } as const;
      known.candidates.add([{ value, name, ...origin, direct: true, doubt }]);
    }
  }
}

/** A login can earn its cookie one redirect later, or by handing in a ticket that its answer gave. */
function isLastStepOfLogin({ previous, presented = [], time }: Exchange, { facts }: Knowledge): boolean {
  const id =
    previous?.login?.id ??
    presented.find((each) => each.login !== undefined && time - each.time < 60_000)?.login;
  if (id === undefined || facts.logins.find((each) => each.id === id)?.refusal) return false;
  return !Object.values(facts.tokens).some((token) => token.login === id && isCredential(token));
}

/** OpenID Connect has a provider set a short, readable note about the session beside the HttpOnly cookie that is it. */
function isSessionState({ name, value }: SetCookie, guarded: SetCookie[]): boolean {
  return (
    /. (?:session|state)$/.test(wordsOf(name)) &&
    guarded.some((each) => each.value.length >= Math.min(value.length, 32))
  );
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

/** The cookies that a visitor had before a login that worked, and that handed out nothing new. */
export function* fromKeptCookies({ login, cookies }: EvidenceOf<'kept-cookies'>, known: Knowledge): Lessons {
  const { vocabulary, ledger } = known;
  const kept = cookies.flatMap((cookie) => {
    const { name, httpOnly } = cookie;
    const value = secretOf(cookie.value, false) ?? '';
    const token = ledger.values.get(value);
    const isEarned =
      token &&
      (!isCredential(token) || known.facts.logins.some(({ id, refusal }) => id === token.login && !refusal));
    if (!mayBeCandidate(value) || isEarned || vocabulary.isHarmless(name) || isBystander(name)) return [];
    return {
      cookie,
      value,
      rank: 2 * Number(vocabulary.meaningOf(name).hinted !== undefined) + Number(httpOnly),
    };
  });
  const best = Math.max(...kept.map(({ rank }) => rank));
  for (const { cookie, value } of kept.filter(({ rank }) => rank === best)) {
    const { name, httpOnly } = cookie;
    const reason = `The login handed out nothing new, and the app went on with the cookie "${name}".`;
    const details = {
      httpOnlyCookie: httpOnly ? name : undefined,
      issuedAsCookie: true,
      issuedAt: login.time,
    };
    yield {
      value,
      kind: 'session',
      certainty: Certainty.hinted,
      confirmed: true,
      fallback: true,
      time: login.time,
      name,
      reason,
      details,
      cookie,
    };
  }
}

function tokensIn({ value }: SetCookie, { ledger }: Knowledge): TokenRecord[] {
  return [...ledger.find(value).keys()].filter(({ kind }) => kind !== 'csrf' && kind !== 'link');
}

function showsItself(cookie: SetCookie, known: Knowledge): boolean {
  const isJwt = parseJose(secretOf(cookie.value, true) ?? '')?.format === 'jwt';
  return isJwt || tokensIn(cookie, known).some((token) => !token.dormant);
}

function* lessonOf(cookie: SetCookie, exchange: Exchange, known: Knowledge): Generator<SourcedLesson> {
  const { ledger, vocabulary } = known;
  const { name, httpOnly } = cookie;
  const { url, end: time = exchange.time } = exchange;
  const issuedIn = { url, exchange, time, via: 'cookie' } as const;
  const { stated, hinted } = vocabulary.meaningOf(stemOf(name));
  const value = secretOf(cookie.value, hinted !== undefined);
  const jose = parseJose(value ?? '');
  // A cookie that only wraps tokens, as JSON or base64, is no further token.
  const inner = tokensIn(cookie, known);
  const wrapped = inner.find(({ kind }) => kind === 'refresh') ?? inner[0];
  if (wrapped && !inner.some((token) => token.value === value) && !jose)
    return yield {
      ...confirmationOf(wrapped, time),
      name,
      issuedIn,
      cookie,
      ...(wrapped.kind === 'password' && { earnsLogin: exchange }),
    };
  if (!value || (!httpOnly && stemOf(name) !== name && !ledger.isNewValue(value))) return;

  const previous = predecessorOf(cookie, exchange);
  const isNewLogin = (exchange.login !== undefined && !exchange.previous?.login) || isCallback(url);
  const reissued = previous && !isNewLogin && previous.value !== value ? previous : undefined;
  // Nothing is spent by a plain GET, so a cookie that one renews and that goes with every request is the session.
  const rolls =
    reissued?.certainty === Certainty.guessed &&
    exchange.method === 'GET' &&
    scopeOf(cookie, url).path === '/';
  if (rolls) yield { ...confirmationOf(reissued, time), kind: 'session', certainty: Certainty.named };
  const same = ledger.values.get(value);
  const others = [...exchange.issued.keys()].filter((token) => token !== same).map(({ kind }) => kind);
  const backsAccessToken = others.includes('access') && !others.includes('refresh');
  const named = cookieKind(stated, hinted) ?? (jose && kindOfJose(jose));
  const certainty = stated ? Certainty.named : named ? Certainty.hinted : Certainty.guessed;
  yield {
    value,
    kind: reissued?.kind ?? named ?? previous?.kind ?? (backsAccessToken ? 'refresh' : 'session'),
    certainty: reissued?.certainty ?? certainty,
    confirmed: true,
    isRole: same?.kind === 'access' && (same.certainty < Certainty.named || named === 'session'),
    time,
    name,
    reason: `${withoutQuery(url)} set it as the cookie "${name}".`,
    details: {
      httpOnlyCookie: httpOnly ? name : undefined,
      expiresAt: cookie.expiresAt,
      inherited: exchange.replacesOldCookies?.includes(name),
      ...(reissued && {
        reissues: reissued.reissues ?? { id: reissued.id, since: reissued.issuedAt ?? 0 },
        login: reissued.login,
      }),
    },
    issuedIn,
    cookie,
  };
}

/** The token that the request had in this cookie. */
function predecessorOf({ name }: SetCookie, { carried }: Exchange): TokenRecord | undefined {
  return [...carried].find(
    ([token, via]) =>
      isCredential({ ...token, dormant: false }) &&
      (via === 'cookie' || token.issuedAsCookie) &&
      token.names?.includes(name),
  )?.[0];
}

/** `session.0` and `session.1` are pieces of `session`. */
function stemOf(name: string): string {
  return name.replace(/\.\d{1,2}$/, '');
}

/** A cookie called `token` or `auth` may be any kind; only a stated name makes it an access token. */
function cookieKind(stated: TokenKind | undefined, hinted: TokenKind | undefined): TokenKind | undefined {
  return stated ?? (hinted === 'access' ? undefined : hinted);
}
