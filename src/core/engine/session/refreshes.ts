import { remember } from '../../collections.js';
import { parseCookieHeader } from '../../cookies/set-cookie.js';
import type { TokenRecord, Via } from '../../facts.js';
import { withoutQuery } from '../../urls.js';
import { headerOf, succeeded, wantStack, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { Learner } from '../learn/learner.js';
import { Certainty } from '../learn/ledger.js';

const MOST_REFRESHES = 2000;

/** Finds the requests that spend a refresh token, and links each token to the one that replaces it. */
export class Refreshes {
  readonly #journal: Journal;
  readonly #learner: Learner;
  readonly #recent: Exchange[];

  constructor(journal: Journal, learner: Learner, recent: Exchange[]) {
    this.#journal = journal;
    this.#learner = learner;
    this.#recent = recent;
  }

  review(exchange: Exchange): void {
    if (exchange.isLogin || exchange.carried.size === 0) return;
    const spent = this.#spentToken(exchange);
    for (const [token, via] of exchange.carried)
      if (via === 'cookie' && token.kind !== 'session')
        this.link(token, this.#replacement(exchange, token), exchange.end ?? exchange.time);
    if (!spent) return;
    // A session cookie that is renewed on every request is no answer to a refresh.
    const issuesTokens = [...exchange.issued.keys()].some(
      (token) => token === spent || !token.reissues || token.kind !== 'session' || spent.kind === 'session',
    );
    const known = this.#journal.facts.refreshRequest;
    const isSameCall = ({ method, url }: { method: string; url: string }): boolean =>
      method === exchange.method && withoutQuery(url) === withoutQuery(exchange.url);
    // One URL, such as /graphql, can serve many calls, and a cookie goes with all of them.
    const isAtKnownEndpoint =
      known !== null &&
      isSameCall(known) &&
      (exchange.carried.get(spent) !== 'cookie' ||
        JSON.stringify(known.body) === JSON.stringify(exchange.body));
    if (!exchange.isRefreshGrant && !issuesTokens && !isAtKnownEndpoint) return;

    this.#record(exchange, spent);
    // The loser of a race is refused before anything shows its endpoint to be the refresh endpoint.
    for (const other of this.#recent) {
      const failed = other.end !== undefined && !succeeded(other);
      if (failed && isSameCall(other) && other.carried.has(spent) && !other.refresh)
        this.#record(other, spent);
    }
  }

  #spentToken(exchange: Exchange): TokenRecord | undefined {
    const carried = [...exchange.carried];
    const issuesAccess = [...exchange.issued].some(
      ([token, via]) =>
        token.kind === 'access' && via !== 'cookie' && (token.issuedAt ?? 0) >= exchange.time - 1,
    );
    // A cookie of no clear kind that is spent on new access tokens, or sent nowhere else, is a refresh token.
    const isNarrow = ({ id }: TokenRecord): boolean =>
      Object.values(this.#journal.facts.issuedCookies).some(
        (each) => each.tokenIds.includes(id) && each.effectivePath !== '/',
      );
    const trades = ([token, via]: [TokenRecord, Via]): boolean =>
      issuesAccess &&
      via === 'cookie' &&
      token.kind === 'session' &&
      !token.dormant &&
      token.certainty < Certainty.named &&
      (this.#replacement(exchange, token)
        ? exchange.method !== 'GET' || isNarrow(token)
        : token.certainty === Certainty.guessed && isNarrow(token));
    const refreshTokens = carried.filter(([token]) => token.kind === 'refresh');
    return (refreshTokens.find(([, via]) => via !== 'cookie') ??
      refreshTokens[0] ??
      carried.find(trades))?.[0];
  }

  #replacement(exchange: Exchange, old: TokenRecord): TokenRecord | undefined {
    const cookies = Object.values(this.#journal.facts.issuedCookies).filter(({ tokenIds }) =>
      tokenIds.includes(old.id),
    );
    return [...exchange.issued.keys()].find(
      (token) => token !== old && cookies.some(({ tokenIds }) => tokenIds.includes(token.id)),
    );
  }

  link(old: TokenRecord, successor: TokenRecord | undefined, time: number): void {
    if (!successor || old.successor) return;
    old.successor = successor.id;
    old.rotatedAt = time;
    this.#journal.changed();
  }

  #record(exchange: Exchange, spent: TokenRecord): void {
    const { facts } = this.#journal;
    const { url, tabId, time: start, end = start, requestHeaders } = exchange;
    const successor =
      this.#replacement(exchange, spent) ??
      [...exchange.issued.keys()].find((token) => token !== spent && token.kind === 'refresh');
    // Some APIs answer 200 to a refused refresh, so a body that was read has to hold a token.
    const worked = succeeded(exchange) && (exchange.issued.size > 0 || !exchange.replySeen);
    const dpop = headerOf(requestHeaders, 'dpop') !== undefined;
    if (worked) {
      for (const { value } of successor ? [spent, successor] : [spent])
        this.#learner.weigh({ type: 'refreshed', exchange, value });
      this.link(spent, successor, end);
      const cookies = parseCookieHeader(headerOf(requestHeaders, 'cookie') ?? '');
      const inCookie = exchange.carried.get(spent) === 'cookie';
      const cookieName = inCookie
        ? cookies.find(([, value]) => this.#learner.ledger.find(value).has(spent))?.[0]
        : undefined;
      const { method, body } = exchange;
      facts.refreshRequest = {
        method,
        url,
        headers: requestHeaders,
        body,
        tokenId: spent.id,
        cookieName,
        dpop,
      };
    }
    const result = { succeeded: worked, rotated: successor !== undefined, dpop };
    if (exchange.refresh) Object.assign(exchange.refresh, result);
    else if (!facts.paused) {
      const refresh = { url: withoutQuery(url), tokenId: spent.id, tabId, start, end, stack: '', ...result };
      exchange.refresh = refresh;
      remember(facts.refreshes, refresh, MOST_REFRESHES);
      // One stack for each endpoint is enough, and a long audit would otherwise keep thousands.
      if (!facts.refreshes.some((each) => each.stack && each.url === refresh.url))
        wantStack(exchange, refresh);
    }
    this.#journal.changed();
  }
}
