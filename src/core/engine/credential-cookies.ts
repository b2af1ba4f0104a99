import { isBystander, secretOf } from '../cookies/credential.js';
import { isDeletion, parseSetCookie, rejectionOf, scopeOf, type SetCookie } from '../cookies/set-cookie.js';
import { keyOf, remember } from '../collections.js';
import type { CookieRecord, IssuedCookie, TokenRecord } from '../facts.js';
import type { TokenKind } from '../schema/terms.js';
import { kindOfJose, parseJose } from '../tokens/jwt.js';
import { Certainty } from '../tokens/ledger.js';
import { matchesEndpoint, originOf, withoutQuery } from '../urls.js';
import type { AuditCore } from './audit-core.js';
import type { BrowserCookie, CookieJar } from './cookie-jar.js';
import { succeeded, wantStack, type Exchange } from './exchange.js';

const MOST_ISSUED = 200;

/** Decides which cookies are credentials, and learns their values. */
export class CredentialCookies {
  readonly #core: AuditCore;
  readonly #jar: CookieJar;

  constructor(core: AuditCore, jar: CookieJar) {
    this.#core = core;
    this.#jar = jar;
  }

  /** Runs at the response, and again when its body shows the endpoint to be a token endpoint. */
  review(exchange: Exchange): void {
    const { vocabulary, settings, facts } = this.#core;
    const time = exchange.end ?? exchange.time;
    const candidates = exchange.openCookies
      .map((line) => ({ line, cookie: parseSetCookie(line, time) }))
      .filter(({ cookie }) => !isDeletion(cookie, time) && !vocabulary.isHarmless(cookie.name));
    if (candidates.length === 0) return;
    const isTokenEndpoint =
      settings.tokenEndpoints.some((pattern) => matchesEndpoint(pattern, exchange.url)) ||
      [...exchange.issued.values()].some((via) => via !== 'cookie') ||
      ((exchange.isLogin || exchange.isRefreshGrant) && succeeded(exchange));
    const origin = originOf(exchange.url);

    const take = (isCredential: (cookie: SetCookie) => boolean): void => {
      for (const { line, cookie } of candidates) {
        if (!exchange.openCookies.includes(line) || !isCredential(cookie)) continue;
        const token = this.#learn(cookie, exchange);
        if (!token) continue;
        exchange.openCookies = exchange.openCookies.filter((each) => each !== line);
        if (!exchange.issued.has(token)) exchange.issued.set(token, 'cookie');
        const record = this.#jar.get(cookie, exchange.url);
        const issued = this.#record(
          cookie,
          token,
          exchange.url,
          record?.value === cookie.value ? record : undefined,
          time,
        );
        wantStack(exchange, issued);
      }
    };
    take((cookie) => {
      const { stated, hinted } = vocabulary.meaningOf(stemOf(cookie.name));
      const renews = Object.values(facts.issuedCookies).some(
        (each) => each.name === cookie.name && each.origin === origin,
      );
      if (stated || renews || this.#showsItself(cookie)) return true;
      if (isTokenEndpoint) return hinted !== undefined || (cookie.httpOnly && !isBystander(cookie.name));
      const posted = exchange.method !== 'GET' && cookie.httpOnly;
      return (
        hinted !== undefined &&
        succeeded(exchange) &&
        (exchange.suggestsLogin || posted || hinted === 'refresh')
      );
    });
    // A login that hands out nothing else must have its credential in a cookie, whatever that is called.
    const hasLongLived = [...exchange.issued].some(
      ([token, via]) => via === 'cookie' || token.kind === 'refresh',
    );
    const mayComeInBody = !exchange.bodySeen && exchange.type === 'xmlhttprequest' && candidates.length > 1;
    if (isTokenEndpoint && !hasLongLived && !mayComeInBody) take((cookie) => !isBystander(cookie.name));
  }

  /** A cookie that was in the jar before the audit saw it set. */
  adopt(cookie: BrowserCookie, record: CookieRecord, time: number): void {
    const { ledger, vocabulary, facts } = this.#core;
    const { stated, hinted } = vocabulary.meaningOf(cookie.name);
    if (!cookie.httpOnly || vocabulary.isHarmless(cookie.name)) return;
    const isClear = stated !== undefined || this.#showsItself(cookie);
    const secret = secretOf(cookie.value, false);
    if (!secret || !(isClear || (hinted && facts.appOrigins.includes(record.origin)))) return;
    const lesson = {
      kind: cookieKind(stated, hinted) ?? 'session',
      certainty: stated ? Certainty.named : Certainty.guessed,
      confirmed: false,
      time,
    };
    const isNew = !ledger.values.get(secret);
    const token = ledger.learn(secret, lesson, (each) => {
      each.httpOnlyCookie = cookie.name;
      if (isNew && !isClear) each.dormant = true;
    });
    record.tokenId = token.id;
    if (isClear) this.#record(cookie, token, null, record, time);
  }

  #showsItself(cookie: SetCookie): boolean {
    const secret = secretOf(cookie.value, true);
    const isJwt = secret !== undefined && parseJose(secret)?.format === 'jwt';
    return isJwt || [...this.#core.tracer.find(cookie.value).keys()].some((token) => !token.dormant);
  }

  #learn(cookie: SetCookie, exchange: Exchange): TokenRecord | undefined {
    const { ledger, tracer, vocabulary } = this.#core;
    const { stated, hinted } = vocabulary.meaningOf(stemOf(cookie.name));
    const time = exchange.end ?? exchange.time;
    // A logout may overwrite its cookie with a word such as "loggedout".
    const secret = secretOf(cookie.value, hinted !== undefined && !exchange.isLogout);
    // A cookie that only wraps tokens, as JSON or base64, is no further token.
    const inner = [...tracer.find(cookie.value).keys()].sort(
      (a, b) => Number(b.kind === 'refresh') - Number(a.kind === 'refresh'),
    );
    if (inner[0] && !inner.some((token) => token.value === secret) && !parseJose(secret ?? ''))
      return inner[0];
    if (!secret || (!cookie.httpOnly && stemOf(cookie.name) !== cookie.name && !tracer.isNewValue(secret)))
      return undefined;

    const jose = parseJose(secret);
    const issuedKinds = [...exchange.issued.keys()].map(({ kind }) => kind);
    const backsAccessToken = issuedKinds.includes('access') && !issuedKinds.includes('refresh');
    const named = cookieKind(stated, hinted) ?? (jose && kindOfJose(jose));
    const kind =
      named ?? this.#predecessorKind(cookie, exchange) ?? (backsAccessToken ? 'refresh' : 'session');
    const certainty = stated ? Certainty.named : named ? Certainty.hinted : Certainty.guessed;
    return ledger.learn(secret, { kind, certainty, confirmed: true, time }, (token) => {
      token.issuer ??= originOf(exchange.url);
      token.issuedBy ??= withoutQuery(exchange.url);
      if (!exchange.carried.has(token)) token.issuedAt ??= time;
      if (cookie.httpOnly) token.httpOnlyCookie = cookie.name;
      token.expiresAt ??= cookie.expiresAt;
      delete token.dormant;
    });
  }

  #predecessorKind({ name }: SetCookie, { url }: Exchange): TokenKind | undefined {
    const { facts } = this.#core;
    const earlier = Object.values(facts.issuedCookies).find(
      (each) => each.name === name && each.origin === originOf(url),
    );
    return facts.tokens[earlier?.tokenIds.at(-1) ?? '']?.kind;
  }

  #record(
    cookie: SetCookie,
    token: TokenRecord,
    url: string | null,
    record: CookieRecord | undefined,
    time: number,
  ): IssuedCookie | undefined {
    const { facts, needs, paused } = this.#core;
    const { name, httpOnly, secure, partitioned, sameSite, domain, path } = cookie;
    const origin = url ? originOf(url) : (record?.origin ?? '');
    const rejection = url ? rejectionOf(cookie, url) : undefined;
    const effectivePath = scopeOf(cookie, url ?? origin).path;
    const key = keyOf(
      origin,
      name,
      Number(httpOnly),
      Number(secure),
      sameSite?.toLowerCase(),
      domain,
      effectivePath,
      rejection?.replace(/\d+ bytes/, ''),
    );
    if (record) Object.assign(record, { tokenId: token.id, issuedAs: key });
    if (paused || (!facts.issuedCookies[key] && Object.keys(facts.issuedCookies).length >= MOST_ISSUED))
      return undefined;
    const attributes = { name, httpOnly, secure, partitioned, sameSite, domain, path, effectivePath };
    const issued = (facts.issuedCookies[key] ??= {
      ...attributes,
      origin,
      setBy: null,
      rejection,
      tokenIds: [],
      stack: '',
      count: 0,
      firstSeen: time,
      lastSeen: time,
    });
    issued.setBy ??= url && withoutQuery(url);
    issued.count++;
    issued.lastSeen = time;
    remember(issued.tokenIds, token.id, 20);
    needs.changed();
    if (url) needs.cookies();
    return issued;
  }
}

/** `session.0` and `session.1` are pieces of `session`. */
function stemOf(name: string): string {
  return name.replace(/\.\d{1,2}$/, '');
}

/** A cookie called `token` or `auth` may be any kind; only a stated name makes it an access token. */
function cookieKind(stated: TokenKind | undefined, hinted: TokenKind | undefined): TokenKind | undefined {
  return stated ?? (hinted === 'access' ? undefined : hinted);
}
