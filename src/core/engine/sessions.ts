import { parseCookieHeader } from '../cookies/set-cookie.js';
import { remember } from '../collections.js';
import type { Logout, Refresh, TokenRecord, Via } from '../facts.js';
import { Certainty } from '../tokens/ledger.js';
import { originOf, withoutQuery } from '../urls.js';
import type { AuditCore } from './audit-core.js';
import { headerOf, succeeded, wantStack, type Exchange } from './exchange.js';
import { addSurvivor, collectSurvivors, LOGOUT_SPREADS_MS, predates } from './survivors.js';

const MOST_REFRESHES = 2000;
const MOST_LOGOUTS = 50;
/** A logout is often several requests: two revocations, then the provider's end-session page. */
const SAME_LOGOUT_MS = 5000;

/** Follows login sessions: refreshes, rotations and logouts. */
export class Sessions {
  readonly #core: AuditCore;
  readonly #refreshes = new WeakMap<Exchange, Refresh>();

  constructor(core: AuditCore) {
    this.#core = core;
  }

  started(exchange: Exchange): void {
    if (exchange.isLogin) this.#loginBegins(exchange.time);
    // Revoking a token that has been replaced is housekeeping.
    const revoked = [...exchange.carried.keys()];
    if (revoked.length > 0 && revoked.every((token) => token.successor)) exchange.isLogout = false;
    if (exchange.isLogout) this.markLogout(exchange.time, exchange);
  }

  answered(exchange: Exchange, deletesCredential: boolean): void {
    const { end = exchange.time, issued } = exchange;
    const endsSession = deletesCredential && issued.size === 0 && succeeded(exchange) && !exchange.isLogin;
    if (!exchange.isLogout && !endsSession) return;
    const logout = this.markLogout(exchange.time, exchange);
    if (logout) logout.endedAt = Math.max(logout.endedAt, end);
  }

  /** Without an exchange, the user has marked the logout. */
  markLogout(time: number, exchange?: Exchange): Logout | undefined {
    const { facts, needs, paused } = this.#core;
    if (paused) return undefined;
    let logout = facts.logouts.at(-1);
    if (!logout || logout.nextLoginAt !== undefined || time - logout.endedAt > SAME_LOGOUT_MS) {
      if (exchange && logout && time <= logout.endedAt) return logout;
      const tabId = exchange && exchange.tabId >= 0 ? exchange.tabId : undefined;
      logout = {
        time,
        endedAt: time,
        url: exchange ? withoutQuery(exchange.url) : null,
        tabId,
        settled: false,
        survivors: [],
      };
      remember(facts.logouts, logout, MOST_LOGOUTS);
    } else if (exchange) {
      logout.endedAt = Math.max(logout.endedAt, time);
      logout.survivors = logout.survivors.filter(({ surface }) => surface !== 'request');
    }
    logout.settled = false;
    needs.changed();
    needs.logout();
    return logout;
  }

  /** Call after a sweep, once the newest logout has had time to settle. */
  checkLogout(time: number): void {
    const logout = this.#core.facts.logouts.at(-1);
    if (!logout || logout.settled) return;
    collectSurvivors(this.#core.facts, logout, time);
    this.#core.needs.changed();
  }

  /** A new login overwrites the stores, so an unsettled logout is judged by what they hold now. */
  #loginBegins(time: number): void {
    const logout = this.#core.facts.logouts.at(-1);
    if (!logout || logout.nextLoginAt !== undefined || time < logout.time) return;
    logout.nextLoginAt = time;
    this.checkLogout(time);
  }

  carried(exchange: Exchange, tokens: TokenRecord[], via: Via): void {
    if (via === 'cookie' || via === 'hint' || exchange.isLogout || this.#core.paused) return;
    const logout = this.#core.facts.logouts.findLast(({ time }) => time < exchange.time);
    if (!logout || exchange.time < logout.endedAt + LOGOUT_SPREADS_MS) return;
    const sender =
      exchange.tabId < 0
        ? 'A worker'
        : logout.tabId !== undefined && exchange.tabId !== logout.tabId
          ? 'Another tab'
          : 'The page';
    const place = {
      surface: 'request',
      origin: exchange.initiator ?? originOf(exchange.url),
      location: originOf(exchange.url),
    } as const;
    for (const token of tokens.filter((each) => predates(each, logout))) {
      addSurvivor(logout, {
        ...place,
        tokenId: token.id,
        time: exchange.time,
        note: `${sender} still sends it.`,
      });
      this.#core.needs.changed();
    }
  }

  notePage(exchange: Exchange): void {
    const page =
      exchange.page ?? (exchange.tabId >= 0 ? headerOf(exchange.requestHeaders, 'referer') : undefined);
    if (
      page?.startsWith('http') &&
      exchange.issued.size > 0 &&
      remember(this.#core.facts.authPages, withoutQuery(page))
    ) {
      this.#core.needs.changed();
    }
  }

  /** Runs whenever more is known of an exchange's answer. */
  review(exchange: Exchange, recent: Exchange[]): void {
    if (exchange.end === undefined || exchange.isLogout) return;
    this.notePage(exchange);
    const spent = this.#spentToken(exchange);
    const isNew = (token: TokenRecord): boolean => (token.issuedAt ?? 0) >= exchange.time - 1;
    if (!spent && [...exchange.issued.keys()].some(isNew)) this.#loginBegins(exchange.time);
    this.#linkCookies(exchange);
    if (!spent) return;
    const known = this.#core.facts.refreshRequest;
    const isSameCall = ({ method, url }: { method: string; url: string }): boolean =>
      method === exchange.method && withoutQuery(url) === withoutQuery(exchange.url);
    // One URL, such as /graphql, can serve many calls, and a cookie goes with all of them.
    const isAtKnownEndpoint =
      known !== null &&
      isSameCall(known) &&
      (exchange.carried.get(spent) !== 'cookie' || known.body === (exchange.body ?? ''));
    if (!exchange.isRefreshGrant && exchange.issued.size === 0 && !isAtKnownEndpoint) return;

    this.#record(exchange, spent);
    // The loser of a race is refused before anything shows its endpoint to be the refresh endpoint.
    for (const other of recent) {
      const failed = other.end !== undefined && !succeeded(other);
      if (failed && isSameCall(other) && other.carried.has(spent) && !this.#refreshes.has(other))
        this.#record(other, spent);
    }
  }

  #spentToken(exchange: Exchange): TokenRecord | undefined {
    if (exchange.isLogin) return undefined;
    const carried = [...exchange.carried];
    const issuesAccess = [...exchange.issued].some(
      ([token, via]) => token.kind === 'access' && via !== 'cookie' && !exchange.carried.has(token),
    );
    // A cookie of no clear kind that is traded for access tokens is a refresh token.
    const trades = ([token, via]: [TokenRecord, Via]): boolean =>
      issuesAccess &&
      via === 'cookie' &&
      token.kind === 'session' &&
      !token.dormant &&
      (token.certainty === Certainty.guessed || this.#replacement(exchange, token) !== undefined);
    const refreshTokens = carried.filter(([token]) => token.kind === 'refresh');
    return (refreshTokens.find(([, via]) => via !== 'cookie') ??
      refreshTokens[0] ??
      carried.find(trades))?.[0];
  }

  #replacement(exchange: Exchange, old: TokenRecord): TokenRecord | undefined {
    const cookies = Object.values(this.#core.facts.issuedCookies).filter(({ tokenIds }) =>
      tokenIds.includes(old.id),
    );
    return [...exchange.issued.keys()].find(
      (token) => token !== old && cookies.some(({ tokenIds }) => tokenIds.includes(token.id)),
    );
  }

  #link(old: TokenRecord, successor: TokenRecord | undefined, time: number): void {
    if (!successor || old.successor) return;
    old.successor = successor.id;
    old.rotatedAt = time;
    this.#core.needs.changed();
  }

  #linkCookies(exchange: Exchange): void {
    if (exchange.isLogin) return;
    for (const [token, via] of exchange.carried) {
      if (via === 'cookie')
        this.#link(token, this.#replacement(exchange, token), exchange.end ?? exchange.time);
    }
  }

  #record(exchange: Exchange, spent: TokenRecord): void {
    const { facts, ledger, needs, paused } = this.#core;
    const { url, tabId, time: start, end = start, requestHeaders } = exchange;
    const successor =
      this.#replacement(exchange, spent) ??
      [...exchange.issued.keys()].find((token) => token !== spent && token.kind === 'refresh');
    // Some APIs answer 200 to a refused refresh, so a body that was read has to hold a token.
    const worked = succeeded(exchange) && (exchange.issued.size > 0 || !exchange.bodySeen);
    const dpop = headerOf(requestHeaders, 'dpop') !== undefined;
    if (worked) {
      for (const token of successor ? [spent, successor] : [spent])
        ledger.refine(token, { kind: 'refresh', certainty: Certainty.shown, confirmed: true });
      spent.issuer ??= originOf(url);
      this.#link(spent, successor, end);
      const cookies = parseCookieHeader(headerOf(requestHeaders, 'cookie') ?? '');
      const inCookie = exchange.carried.get(spent) === 'cookie';
      const cookieName = inCookie
        ? cookies.find(([, value]) => this.#core.tracer.find(value).has(spent))?.[0]
        : undefined;
      const body = typeof exchange.body === 'string' ? exchange.body : '';
      facts.refreshRequest = {
        method: exchange.method,
        url,
        headers: requestHeaders,
        body,
        tokenId: spent.id,
        cookieName,
        dpop,
      };
    }
    let refresh = this.#refreshes.get(exchange);
    if (!refresh && !paused) {
      refresh = {
        url: withoutQuery(url),
        tokenId: spent.id,
        tabId,
        start,
        end,
        succeeded: worked,
        rotated: false,
        answerRead: false,
        dpop,
        stack: '',
      };
      this.#refreshes.set(exchange, refresh);
      remember(facts.refreshes, refresh, MOST_REFRESHES);
      // One stack for each endpoint is enough, and a long audit would otherwise keep thousands.
      if (!facts.refreshes.some((each) => each.stack && each.url === refresh?.url))
        wantStack(exchange, refresh);
    }
    if (refresh)
      Object.assign(refresh, {
        succeeded: worked,
        rotated: successor !== undefined,
        answerRead: exchange.bodySeen,
      });
    needs.changed();
  }
}
