import { remember } from '../../collections.js';
import { parseCookieHeader, parseSetCookie } from '../../cookies/set-cookie.js';
import type { Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import { originOf, siteOf, withoutFragment, withoutQuery } from '../../urls.js';
import type { AuditEvent } from '../events.js';
import {
  headerOf,
  headersOf,
  isScripted,
  openExchange,
  type Exchange,
  type Headers,
  type RequestStart,
} from '../exchange.js';
import type { Journal } from '../journal.js';
import type { CookieJar } from './cookie-jar.js';
import { trimStack } from './exposures.js';
import type { Passwords } from './passwords.js';
import { readAddress, readBody, readHeaders, valueOf, weighRequest } from './requests.js';
import { readReplyBody, readReplyHeaders } from './responses.js';
import { requestRoute } from './routes.js';
import type { Tracer } from './tracer.js';

const MOST_RECENT = 400;
const MOST_OPEN = 5000;
/** How long the probe may take to report a body, and a request to follow its call. */
const PAIRING_MS = 5000;

type Call = Pick<Exchange, 'stack' | 'page' | 'caller' | 'callSeen'>;

const gapKey = ({ id }: Exchange): string => `body:${id}`;

/** Joins what the request listeners and the probe each know of a request. Either may report first. */
export class Traffic {
  readonly #journal: Journal;
  readonly #tracer: Tracer;
  readonly #jar: CookieJar;
  readonly #passwords: Passwords;
  readonly #recent: Exchange[];
  readonly #open = new Map<string, Exchange>();
  readonly #calls = new Map<string, { call: Call; time: number }>();
  readonly #bodies: ObservationOf<'request-body'>[] = [];
  /** Requests whose body only the probe can read. */
  readonly #unread = new Set<Exchange>();

  constructor(journal: Journal, tracer: Tracer, jar: CookieJar, passwords: Passwords, recent: Exchange[]) {
    this.#journal = journal;
    this.#tracer = tracer;
    this.#jar = jar;
    this.#passwords = passwords;
    this.#recent = recent;
  }

  request(start: RequestStart): void {
    const { id, url, method, time } = start;
    const previous = this.#recent.findLast((each) => each.id === id);
    const exchange = { ...openExchange(start), ...this.#calls.get(url)?.call, previous };
    this.#calls.delete(url);
    this.#open.set(id, exchange);
    if (this.#open.size > MOST_OPEN) {
      this.#open.delete(this.#open.keys().next().value as string);
      this.#journal.gap(
        ['request', 'response', 'cookie'],
        `More than ${MOST_OPEN} requests were open at once, and the oldest were not followed.`,
      );
    }
    readAddress(this.#tracer, exchange);
    const early = this.#bodies.findIndex(
      (each) => each.url === url && each.method === method && each.time > time - PAIRING_MS,
    );
    const reported = early < 0 ? undefined : this.#bodies.splice(early, 1)[0];
    // A 307 or 308 sends the same body on to another address.
    const kept =
      (start.bodyWithheld || !start.body) && previous?.method === method ? previous.body : undefined;
    const body = reported
      ? { text: reported.text, form: reported.form, bytes: reported.bytes }
      : (kept ?? start.body);
    exchange.bodyReported = Boolean(reported ?? kept);
    if (body) readBody(this.#tracer, exchange, body, reported !== undefined);
    this.#passwords.review(exchange);
    if (!exchange.bodyReported && (start.bodyWithheld || !/^(?:GET|HEAD|OPTIONS|POST|PUT)$/.test(method)))
      this.#unread.add(exchange);
    if (isScripted(start) || exchange.awaitingStack.length > 0) remember(this.#recent, exchange, MOST_RECENT);
    this.#journal.touched.add(exchange);
    this.noteUnreadBodies(time - PAIRING_MS);
  }

  requestHeaders(id: string, headers: Headers): void {
    const exchange = this.#open.get(id);
    if (!exchange) return;
    exchange.requestHeaders = headers;
    readHeaders(this.#tracer, exchange);
    this.#journal.touched.add(exchange);
  }

  response({ id, status, headers, time }: AuditEvent & { type: 'response' }): void {
    const exchange = this.#open.get(id);
    // The request went out before the audit began, which coverage already says.
    if (!exchange) return;
    this.#open.delete(id);
    const { url, stack } = exchange;
    Object.assign(exchange, {
      status,
      responseHeaders: headers,
      end: time,
      openCookies: headersOf(headers, 'set-cookie'),
    });
    readReplyHeaders(this.#tracer, exchange, time);
    const sent =
      exchange.openCookies.length > 0
        ? parseCookieHeader(headerOf(exchange.requestHeaders, 'cookie') ?? '')
        : [];
    for (const cookie of exchange.openCookies.map((line) => parseSetCookie(line, time))) {
      if (!this.#jar.get(cookie, url)?.setAt && sent.some(([name]) => name === cookie.name))
        (exchange.replacesOldCookies ??= []).push(cookie.name);
      if (this.#jar.apply(cookie, url, originOf(url), { time, stack }, true))
        (exchange.deletedCookies ??= []).push(cookie.name);
    }
    if (/"(?:cookies|\*)"/.test(headerOf(headers, 'clear-site-data') ?? ''))
      this.#jar.clearSite(siteOf(url), time);
    this.#journal.touched.add(exchange);
  }

  failed(id: string): void {
    this.#open.delete(id);
  }

  isBusySince(time: number, callsSince: number): boolean {
    return (
      [...this.#open.values()].some((each) => each.time > time && each.resource !== 'media') ||
      [...this.#calls.values()].some((each) => each.time > callsSince)
    );
  }

  /** A body that neither sensor has shown of a request before `time` is a gap. */
  noteUnreadBodies(time: number): void {
    for (const exchange of this.#unread) {
      if (exchange.time > time) return;
      this.#unread.delete(exchange);
      const { method, url, bodyWithheld, callSeen, requestHeaders } = exchange;
      // Where the probe saw the call, it has reported the body or said why not.
      if (bodyWithheld || (!callSeen && headerOf(requestHeaders, 'content-type')))
        this.#journal.gap(
          ['request'],
          `The body of ${method} ${withoutQuery(url)} could not be read.`,
          gapKey(exchange),
        );
    }
  }

  call({ url, stack, time }: ObservationOf<'call'>, source: Source): void {
    const address = withoutFragment(url);
    const call = {
      stack: trimStack(stack),
      page: source.worker ? undefined : source.url,
      caller: source,
      callSeen: true,
    };
    const exchange = this.#recent.find(
      (each) => each.url === address && !each.callSeen && each.time >= time - 1,
    );
    if (!exchange) {
      this.#calls.set(address, { call, time });
      if (this.#calls.size > MOST_RECENT) this.#calls.delete(this.#calls.keys().next().value as string);
      return;
    }
    Object.assign(exchange, call);
    for (const record of exchange.awaitingStack.splice(0)) {
      record.stack ||= call.stack;
      this.#journal.changed();
    }
    if (!exchange.bodyWithheld) this.#journal.closeGap(gapKey(exchange));
    this.#journal.touched.add(exchange);
  }

  requestBody(observation: ObservationOf<'request-body'>, { origin, worker }: Source): void {
    const { text, form, bytes, time, stack } = observation;
    const [url, method] = [withoutFragment(observation.url), observation.method.toUpperCase()];
    const isIt = (each: Exchange): boolean =>
      each.url === url && each.method === method && !each.bodyReported && each.time >= time - 1;
    const exchange = [...this.#unread].find(isIt) ?? this.#recent.find(isIt);
    if (!exchange) {
      // The request may never come, as when a service worker answers it or the browser blocks it.
      const route = { ...requestRoute(url, origin, 'body'), worker };
      this.#tracer.trace(valueOf(observation), { route, time, stack, place: withoutQuery(url) });
      return void remember(this.#bodies, { ...observation, url, method });
    }
    exchange.bodyReported = true;
    exchange.stack ||= trimStack(stack);
    this.#unread.delete(exchange);
    this.#journal.closeGap(gapKey(exchange));
    readBody(this.#tracer, exchange, { text, form, bytes }, exchange.body !== undefined);
    this.#passwords.review(exchange);
    if (exchange.requestHeaders.length > 0) weighRequest(this.#tracer, exchange);
    this.#journal.touched.add(exchange);
  }

  replyBody(observation: ObservationOf<'response'>, source: Source): void {
    const { url, time } = observation;
    const answered = this.#recent.filter(
      (each) =>
        each.url === url &&
        each.method !== 'OPTIONS' &&
        !each.resource.endsWith('_frame') &&
        each.time <= time + 1 &&
        (each.status ?? 200) < 300,
    );
    // An app may leave bodies unread, so the newest unread one that was answered by then is the best guess.
    const unread = answered.filter((each) => !each.replySeen);
    const exchange =
      unread.findLast((each) => (each.end ?? Infinity) <= time + 1) ?? unread[0] ?? answered.at(-1);
    readReplyBody(this.#tracer, observation, source, exchange);
  }
}
