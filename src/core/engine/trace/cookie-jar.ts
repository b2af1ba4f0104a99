import { whyDropped } from '../../cookies/dropped.js';
import {
  domainMatches,
  isDeletion,
  parseCookieHeader,
  parseSetCookie,
  pathMatches,
  rejectionOf,
  scopeOf,
  type BrowserCookie,
  type SetCookie,
} from '../../cookies/set-cookie.js';
import { keyOf } from '../../collections.js';
import type { CookieRecord, Source } from '../../facts.js';
import { hostOf, parseUrl, withoutQuery } from '../../urls.js';
import type { Areas, Write } from './areas.js';
import type { Journal } from '../journal.js';

const MOST_COOKIES = 1000;
/** The browser tells of a response a moment before it acts on the cookies in it. */
const DELETION_MS = 100;

const keyOfCookie = (cookie: Pick<CookieRecord, 'name' | 'domain' | 'hostOnly' | 'path'>): string =>
  keyOf(cookie.name, cookie.domain, Number(cookie.hostOnly), cookie.path);

/** Follows what the browser's jar holds, and searches the cookies that script can read. */
export class CookieJar {
  readonly #journal: Journal;
  readonly #areas: Areas;
  /** When each cookie was last deleted, so that an older reading of the jar does not bring it back. */
  readonly #deletedAt = new Map<string, number>();

  constructor(journal: Journal, areas: Areas) {
    this.#journal = journal;
    this.#areas = areas;
  }

  get(cookie: SetCookie, url: string): CookieRecord | undefined {
    return this.#journal.facts.cookies[keyOfCookie({ name: cookie.name, ...scopeOf(cookie, url) })];
  }

  /** Does what the browser does with a Set-Cookie line. Returns the credential that it deleted, if any. */
  apply(
    cookie: SetCookie,
    url: string,
    origin: string,
    write: Write,
    byServer = false,
  ): CookieRecord | undefined {
    if (rejectionOf(cookie, url)) return undefined;
    const previous = this.get(cookie, url);
    const { value, ...attributes } = cookie;
    const { name, httpOnly, expiresAt } = attributes;
    const setBy = byServer ? { url: withoutQuery(url), attributes } : undefined;
    const scope = scopeOf(cookie, url);
    if (!isDeletion(cookie, write.time) && value !== '') {
      this.#store(
        { name, value, httpOnly, expiresAt, ...scope, origin, setAt: write.time, setBy, verified: false },
        write,
      );
      return undefined;
    }
    if (previous) this.#delete(previous, write.time);
    const missed = Object.values(this.#journal.facts.cookies).filter(
      (each) => each.name === name && domainMatches(hostOf(url), each.domain),
    );
    for (const each of missed) {
      const set = { path: each.path, domain: each.hostOnly ? undefined : each.domain };
      each.missedDeletion = { set, deleted: { path: scope.path, domain: cookie.domain } };
    }
    return [previous, ...missed].find((each) => each?.tokenId);
  }

  fromScript(line: string, source: Source, write: Write): void {
    const cookie = parseSetCookie(line, write.time);
    const url = source.url.startsWith('http') ? source.url : `${source.origin}/`;
    if (!cookie.httpOnly && !this.get(cookie, url)?.httpOnly) this.apply(cookie, url, source.origin, write);
  }

  /** `document.cookie`, for a browser context whose jar the extension cannot read. */
  fromDocument(header: string, { url, origin }: Source, time: number): void {
    const { hostname, pathname } = parseUrl(url) ?? {};
    if (!hostname || !pathname) return;
    const visible = parseCookieHeader(header);
    const expected = Object.values(this.#journal.facts.cookies).filter(
      (each) => !each.httpOnly && domainMatches(hostname, each.domain) && pathMatches(pathname, each.path),
    );
    for (const cookie of expected) {
      if (cookie.setAt < time && !visible.some(([name]) => name === cookie.name)) this.#remove(cookie, time);
    }
    for (const [name, value] of visible) {
      const known = expected.find((each) => each.name === name);
      if (known && known.setAt >= time) continue;
      const guessed = {
        name,
        httpOnly: false,
        domain: hostname,
        hostOnly: true,
        path: '/',
        origin,
        setAt: 0,
      };
      this.#store({ ...guessed, ...known, value, verified: true }, { time, swept: true });
    }
  }

  /** Corrects the model from the browser's jar as it was at `time`. Returns the cookies that were news. */
  sync(cookies: BrowserCookie[], time: number): [BrowserCookie, CookieRecord][] {
    const { facts, needs } = this.#journal;
    const origins = [...facts.appOrigins, ...facts.frameOrigins];
    const real = new Map(cookies.map((cookie) => [keyOfCookie({ ...cookie, domain: cookie.host }), cookie]));
    for (const [key, record] of Object.entries(facts.cookies)) {
      if (real.has(key) || record.setAt >= time) continue;
      const issued = facts.issuedCookies[record.issuedAs ?? ''];
      if (issued && !record.verified && (record.expiresAt ?? Infinity) > time) {
        issued.rejection = whyDropped(issued, issued.origin, origins);
        needs.changed = true;
      }
      this.#remove(record, time);
    }
    const news: [BrowserCookie, CookieRecord][] = [];
    for (const [key, cookie] of real) {
      const known = facts.cookies[key];
      if (known) known.verified = true;
      if (known ? known.setAt >= time : time < (this.#deletedAt.get(key) ?? 0) + DELETION_MS) continue;
      const origin =
        known?.origin ??
        origins.find((each) =>
          cookie.hostOnly ? hostOf(each) === cookie.host : domainMatches(hostOf(each), cookie.host),
        );
      if (origin === undefined) continue;
      const { name, value, httpOnly, hostOnly, path, expiresAt } = cookie;
      const isSame = known?.value === value;
      const record = isSame
        ? known
        : {
            name,
            value,
            httpOnly,
            hostOnly,
            path,
            expiresAt,
            domain: cookie.host,
            origin,
            setAt: 0,
            verified: true,
          };
      this.#store(record, { time, swept: true });
      if (!isSame) news.push([cookie, record]);
    }
    return news;
  }

  /** `Clear-Site-Data: "cookies"` empties the jar for a whole site. */
  clearSite(site: string, time: number): void {
    for (const cookie of Object.values(this.#journal.facts.cookies)) {
      if (domainMatches(cookie.domain, site)) this.#delete(cookie, time);
    }
  }

  #store(record: CookieRecord, write: Write): void {
    const { cookies } = this.#journal.facts;
    const key = keyOfCookie(record);
    const previous = cookies[key];
    if (!previous && Object.keys(cookies).length >= MOST_COOKIES) {
      const spare = Object.keys(cookies).find((each) => !cookies[each]?.tokenId);
      if (spare) delete cookies[spare];
    }
    // Ports share cookies, so one cookie keeps the origin that it was first seen with.
    if (previous) record.origin = previous.origin;
    const unchanged = previous?.value === record.value;
    if (unchanged) {
      record.tokenId = previous.tokenId;
      record.issuedAs = previous.issuedAs;
      record.setBy ??= previous.setBy;
      record.verified ||= previous.verified;
    } else if (previous) this.#remove(previous, write.time, !record.httpOnly);
    cookies[key] = record;
    const { httpOnly, origin, name, value } = record;
    if (!httpOnly) this.#areas.set({ surface: 'cookie', origin }, name, value, { ...write, unchanged });
  }

  #delete(record: CookieRecord, time: number): void {
    if (this.#deletedAt.size >= MOST_COOKIES) this.#deletedAt.clear();
    this.#deletedAt.set(keyOfCookie(record), time);
    this.#remove(record, time);
  }

  /** `isOverwritten`: script can read the cookie that takes its place. */
  #remove(record: CookieRecord, time: number, isOverwritten = false): void {
    const { facts, needs } = this.#journal;
    const { name, origin, tokenId } = record;
    delete facts.cookies[keyOfCookie(record)];
    const hasNamesake = Object.values(facts.cookies).some(
      (each) => each.name === name && each.origin === origin && !each.httpOnly,
    );
    if (!record.httpOnly && !hasNamesake && !isOverwritten)
      this.#areas.remove({ surface: 'cookie', origin }, name, time);
    if (!tokenId) return;
    this.#journal.dropped.push({ tokenId, surface: 'cookie', time });
    needs.changed = true;
  }
}
