import { keyOf, remember } from '../../collections.js';
import { secretOf } from '../../cookies/credential.js';
import {
  isDeletion,
  parseCookieHeader,
  parseSetCookie,
  rejectionOf,
  scopeOf,
  type BrowserCookie,
  type SetCookie,
} from '../../cookies/set-cookie.js';
import type { CookieRecord, LoginAttempt, TokenRecord } from '../../facts.js';
import { originOf, withoutQuery } from '../../urls.js';
import type { Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { Learner } from '../learn/learner.js';
import type { CookieJar } from './cookie-jar.js';

const MOST_ISSUED = 200;

/** Hands cookies to the learner, and records how each one that is a credential was set. */
export class IssuedCookies {
  readonly #journal: Journal;
  readonly #learner: Learner;
  readonly #jar: CookieJar;

  constructor(journal: Journal, learner: Learner, jar: CookieJar) {
    this.#journal = journal;
    this.#learner = learner;
    this.#jar = jar;
  }

  review(exchange: Exchange): void {
    const { url, openCookies, end: time = exchange.time } = exchange;
    if (openCookies.length === 0) return;
    const lines = new Map(openCookies.map((line) => [parseSetCookie(line, time), line]));
    const cookies = [...lines.keys()].filter((cookie) => !isDeletion(cookie, time));
    this.#learner.ledger.beginValue('cookie', withoutQuery(url));
    for (const { token, lesson } of this.#learner.learn({ type: 'set-cookies', exchange, cookies })) {
      const { cookie } = lesson;
      if (!cookie) continue;
      exchange.openCookies = exchange.openCookies.filter((line) => line !== lines.get(cookie));
      const record = this.#jar.get(cookie, url);
      this.#record(cookie, token, url, record?.value === cookie.value ? record : undefined, time);
    }
  }

  /** Hands in the cookies that a response set before a login, and that are still the same. */
  keep(login: LoginAttempt): void {
    const sent = parseCookieHeader(login.cookies ?? '');
    const records = new Map<SetCookie, CookieRecord>();
    for (const record of Object.values(this.#journal.facts.cookies)) {
      const { name, value, setBy } = record;
      if (setBy && sent.some((pair) => pair[0] === name && pair[1] === value))
        records.set({ ...setBy.attributes, value }, record);
    }
    this.#learner.ledger.beginValue('cookie', login.url);
    for (const { token, lesson } of this.#learner.learn({
      type: 'kept-cookies',
      login,
      cookies: [...records.keys()],
    })) {
      const record = lesson.cookie && records.get(lesson.cookie);
      token.login = token.keptBy = login.id;
      if (lesson.cookie && record?.setBy)
        this.#record(lesson.cookie, token, record.setBy.url, record, record.setAt);
    }
  }

  /** Records a cookie that only an active check has shown to be a credential. */
  confirm(name: string, token: TokenRecord): void {
    for (const record of Object.values(this.#journal.facts.cookies)) {
      const { value, setBy, setAt, httpOnly, issuedAs } = record;
      if (record.name !== name || issuedAs || secretOf(value, false) !== token.value) continue;
      record.tokenId = token.id;
      if (httpOnly) token.httpOnlyCookie = name;
      if (setBy) this.#record({ ...setBy.attributes, value }, token, setBy.url, record, setAt);
    }
  }

  /** `cookies` is the browser's jar as it was at `time`. */
  sync(cookies: BrowserCookie[], time: number): void {
    this.#learner.ledger.beginValue('cookie', 'the cookie jar');
    for (const [cookie, record] of this.#jar.sync(cookies, time)) {
      const [token] = this.#learner.weigh({ type: 'old-cookie', cookie, origin: record.origin, time });
      if (token) record.tokenId = token.id;
      if (token) token.cookie ??= { name: cookie.name, value: cookie.value };
      if (token && !token.dormant) this.#record(cookie, token, null, record, time);
    }
  }

  #record(
    cookie: SetCookie,
    token: TokenRecord,
    url: string | null,
    record: CookieRecord | undefined,
    time: number,
  ): void {
    const { facts, needs } = this.#journal;
    const { name, httpOnly, secure, partitioned, sameSite, domain, path } = cookie;
    const origin = url ? originOf(url) : (record?.origin ?? '');
    const rejection = url ? rejectionOf(cookie, url) : undefined;
    const effectivePath = scopeOf(cookie, url ?? origin).path;
    const flags = [Number(httpOnly), Number(secure), sameSite?.toLowerCase()];
    const key = keyOf(origin, name, ...flags, domain, effectivePath, rejection?.replace(/\d+ bytes/, ''));
    token.cookie ??= { name, value: cookie.value };
    if (record) Object.assign(record, { tokenId: token.id, issuedAs: key });
    if (
      facts.paused ||
      !this.#journal.hasRoom(facts.issuedCookies, key, MOST_ISSUED, 'cookie', 'credential cookies')
    )
      return;
    const attributes = { name, httpOnly, secure, partitioned, sameSite, domain, path, effectivePath };
    const fresh = { origin, setBy: null, rejection, tokenIds: [], count: 0, firstSeen: time, lastSeen: time };
    const issued = (facts.issuedCookies[key] ??= { ...attributes, ...fresh });
    issued.setBy ??= url && withoutQuery(url);
    issued.count++;
    issued.lastSeen = time;
    remember(issued.tokenIds, token.id, 20);
    this.#journal.changed();
    if (url) needs.cookies = true;
  }
}
