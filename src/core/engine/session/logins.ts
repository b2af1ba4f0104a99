import { remember } from '../../collections.js';
import type { LoginAttempt, Source, TokenRecord } from '../../facts.js';
import { wordsOf } from '../../tokens/names.js';
import { isCallback, parseUrl, withoutFragment, withoutQuery } from '../../urls.js';
import { headerOf, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { Logouts } from './logouts.js';

const MOST_LOGINS = 200;
const LOGIN_PATH = /\b(?:log ?[io]n|sign ?in|authenticate)$/;

/** Lists the attempts to log in, what each handed out, and the signs that it was refused. */
export class Logins {
  readonly #journal: Journal;
  readonly #logouts: Logouts;

  constructor(journal: Journal, logouts: Logouts) {
    this.#journal = journal;
    this.#logouts = logouts;
  }

  review(exchange: Exchange): void {
    const { status, end, resource } = exchange;
    const fresh = [...exchange.issued].filter(([token]) => (token.issuedAt ?? 0) >= exchange.time - 1);
    exchange.login ??= exchange.previous?.login ?? this.#begin(exchange, fresh);
    const { login } = exchange;
    if (!login || status === undefined) return;
    login.end = end;
    login.status ??= status;
    if (!exchange.previous?.login && (status >= 400 || exchange.replyRefuses))
      login.refusal = status >= 400 ? `it answered ${status}` : 'its answer reports an error';
    if (resource === 'main_frame' && !headerOf(exchange.responseHeaders, 'location'))
      login.landing = exchange.url;
    for (const [token, via] of fresh) {
      token.login ??= login.id;
      if (via !== 'cookie') login.issuedTokens = true;
    }
    this.#journal.changed();
  }

  /** A login that ends on a page with the login form did not work. */
  form(shown: boolean, time: number, { tabId, url }: Source): void {
    const { facts } = this.#journal;
    facts.showsLoginForm = shown;
    const login = facts.logins.findLast((each) => each.tabId === tabId && each.time <= time);
    if (login?.landing === withoutFragment(url) && time >= (login.end ?? 0) - 1) {
      // Only the first word of the landing page counts. A form that comes later belongs to a logout.
      if (shown) login.refusal ??= 'the login form was shown again';
      delete login.landing;
    }
    this.#journal.changed();
  }

  #begin(exchange: Exchange, fresh: [TokenRecord, string][]): LoginAttempt | undefined {
    const { method, url, tabId, time } = exchange;
    if (exchange.refresh || method === 'OPTIONS') return undefined;
    if (fresh.length > 0 || exchange.isLogin) this.#logouts.loginBegins(time);
    const isNamed =
      exchange.suggestsLogin && method !== 'GET' && LOGIN_PATH.test(wordsOf(parseUrl(url)?.pathname ?? ''));
    const isLoggedIn = [...exchange.carried.keys()].some(({ dormant }) => !dormant);
    // A site gives cookies to every visitor, so a cookie alone shows no login.
    const handsOut = fresh.some(([, via]) => via !== 'cookie' || exchange.suggestsLogin);
    if (!exchange.isLogin && !isNamed && !(handsOut && (!isLoggedIn || isCallback(url)))) return undefined;
    const { logins } = this.#journal.facts;
    const login = { id: (logins.at(-1)?.id ?? 0) + 1, time, method, url: withoutQuery(url), tabId };
    remember(logins, login, MOST_LOGINS);
    this.#journal.changed();
    return login;
  }
}
