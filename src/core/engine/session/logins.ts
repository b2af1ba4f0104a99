import { remember } from '../../collections.js';
import { hasFirmCredential, isFirm, type LoginAttempt, type Source, type TokenRecord } from '../../facts.js';
import { wordsOf } from '../../tokens/names.js';
import { isCallback, originOf, parseUrl, withoutFragment, withoutQuery } from '../../urls.js';
import { headerOf, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { Trace } from '../trace/index.js';
import type { Logouts } from './logouts.js';

const MOST_LOGINS = 200;
const LOGIN_PATH = /\b(?:log ?[io]n|sign ?in|authenticate)$/;
const FAILURE_IN_ADDRESS = /[?&#](?:err|error|fail\w*|invalid\w*)(?:=(?!0|false|&|$)|&|$)/i;

/** Lists the attempts to log in, what each handed out, and the signs that it was refused. */
export class Logins {
  readonly #journal: Journal;
  readonly #logouts: Logouts;
  readonly #trace: Pick<Trace, 'keepCookies'>;

  constructor(journal: Journal, logouts: Logouts, trace: Pick<Trace, 'keepCookies'>) {
    this.#journal = journal;
    this.#logouts = logouts;
    this.#trace = trace;
  }

  review(exchange: Exchange): void {
    const { status, end, resource, responseHeaders } = exchange;
    const fresh = [...exchange.issued].filter(
      ([token]) => !token.reissues && (token.issuedAt ?? 0) >= exchange.time - 1,
    );
    exchange.login ??= exchange.previous?.login ?? this.#begin(exchange, fresh);
    const { login } = exchange;
    const isFirstHop = login !== undefined && !exchange.previous?.login;
    if (isFirstHop && exchange.hasPassword) login.hasPassword = true;
    if (status === undefined) return;
    if (!isFirstHop) this.#follow(exchange, status);
    if (!login) return;
    if (isFirstHop && login.status === undefined) login.cookies = headerOf(exchange.requestHeaders, 'cookie');
    login.end = end;
    login.status ??= status;
    const target = headerOf(responseHeaders, 'location');
    if (isFirstHop && status >= 400) login.refusal = `it answered ${status}`;
    else if (exchange.replyRefuses || FAILURE_IN_ADDRESS.test(target ?? ''))
      login.refusal = 'its answer reports an error';
    if (resource === 'main_frame' && !target && !login.hasLanded) login.landing = exchange.url;
    for (const [token, via] of fresh) {
      token.login ??= login.id;
      if (via !== 'cookie') login.issuedTokens = true;
    }
    for (const token of exchange.earnedBy ?? [])
      if (token.kind === 'link' || !login.refusal) token.login ??= login.id;
    this.#journal.changed();
  }

  /** A login that ends on a page with the login form did not work. */
  form(shown: boolean, time: number, { tabId, url }: Source): void {
    const { facts } = this.#journal;
    facts.showsLoginForm = shown;
    const login = facts.logins.findLast((each) => each.tabId === tabId && each.time <= time);
    // Only the landing page's first word counts. A form that comes later belongs to a logout.
    if (login?.landing === withoutFragment(url) && !login.hasLanded && time >= (login.end ?? 0) - 1) {
      if (shown) login.refusal ??= 'the login form was shown again';
      login.hasLanded = true;
    }
    this.#journal.changed();
  }

  /** A password login that handed out nothing may still have worked, with the cookie that the visitor had before. */
  #follow({ url, time, resource }: Exchange, status: number): void {
    const { logins, logouts, tokens } = this.#journal.facts;
    const login = logins.findLast(({ hasPassword, cookies }) => hasPassword && cookies);
    if (
      !login ||
      login.refusal ||
      login.hasCredential ||
      time < login.time ||
      originOf(url) !== originOf(login.url)
    )
      return;
    if (
      (resource !== 'xmlhttprequest' && resource !== 'main_frame') ||
      (logouts.at(-1)?.time ?? 0) > login.time
    )
      return;
    login.hasCredential = hasFirmCredential(tokens, login.id);
    if (login.hasCredential) return;
    if (status === 401 || (status === 403 && !login.wasFollowed))
      login.refusal = `the next request was answered with ${status}`;
    else if (status >= 300 || login.wasFollowed) return;
    else this.#trace.keepCookies(login);
    login.wasFollowed = true;
    this.#journal.changed();
  }

  #begin(exchange: Exchange, fresh: [TokenRecord, string][]): LoginAttempt | undefined {
    const { method, url, tabId, time, isLogin, usesLink } = exchange;
    if (exchange.refresh || method === 'OPTIONS') return undefined;
    const isNamed =
      exchange.suggestsLogin && method !== 'GET' && LOGIN_PATH.test(wordsOf(parseUrl(url)?.pathname ?? ''));
    // A site gives cookies to every visitor, so a cookie alone shows no login.
    const handsOut = fresh.some(
      ([, via]) => via !== 'cookie' || exchange.suggestsLogin || exchange.isTokenEndpoint,
    );
    const isLoggedIn = handsOut && [...exchange.carried.keys()].some(isFirm);
    if (!isLogin && !isNamed && !usesLink && !(handsOut && (!isLoggedIn || isCallback(url))))
      return undefined;
    const { logins, logouts } = this.#journal.facts;
    const last = logins.at(-1);
    // If the user still has to give a password, the page before was no login link.
    if (last?.byLink && exchange.hasPassword && !usesLink && (logouts.at(-1)?.time ?? 0) < last.time)
      last.refusal ??= 'a password was needed afterwards';
    this.#logouts.loginBegins(time);
    const login = {
      id: (last?.id ?? 0) + 1,
      time,
      method,
      url: withoutQuery(url),
      tabId,
      byLink: usesLink === true && !isLogin,
    };
    remember(logins, login, MOST_LOGINS);
    this.#journal.changed();
    return login;
  }
}
