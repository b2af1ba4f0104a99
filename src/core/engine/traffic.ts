import { parseSetCookie } from '../cookies/set-cookie.js';
import { visitPairs } from '../decode/field-names.js';
import { percentDecode } from '../decode/text.js';
import { remember } from '../collections.js';
import type { Source } from '../facts.js';
import type { ObservationOf } from '../schema/observation.js';
import { withoutScheme } from '../tokens/shapes.js';
import { originOf, siteOf, withoutFragment, withoutQuery } from '../urls.js';
import type { AuditCore } from './audit-core.js';
import type { CookieJar } from './cookie-jar.js';
import type { CredentialCookies } from './credential-cookies.js';
import { headerOf, headersOf, type Exchange, type Headers, type RequestStart } from './exchange.js';
import { trimStack } from './exposures.js';
import { learnIssued } from './issuance.js';
import { requestRoute, Requests } from './requests.js';
import { noteTokenResponse, readBody } from './response-bodies.js';
import type { Sessions } from './sessions.js';
import type { NamedValue } from './tracer.js';

const MOST_EXCHANGES = 400;

interface Call {
  stack: string;
  page: string | undefined;
  calledAt: number;
}

/** Joins what the network sensor and the probe each know of a request. Either may report first. */
export class Traffic {
  readonly #core: AuditCore;
  readonly #jar: CookieJar;
  readonly #cookies: CredentialCookies;
  readonly #sessions: Sessions;
  readonly #requests: Requests;
  readonly #open = new Map<string, Exchange>();
  readonly #recent: Exchange[] = [];
  readonly #calls = new Map<string, Call>();

  constructor(core: AuditCore, jar: CookieJar, cookies: CredentialCookies, sessions: Sessions) {
    this.#core = core;
    this.#jar = jar;
    this.#cookies = cookies;
    this.#sessions = sessions;
    this.#requests = new Requests(core, (exchange, found, via) =>
      sessions.carried(exchange, [...found.keys()], via),
    );
  }

  request(start: RequestStart): void {
    const call = this.#calls.get(withoutFragment(start.url));
    this.#calls.delete(withoutFragment(start.url));
    const exchange: Exchange = {
      ...start,
      requestHeaders: [],
      responseHeaders: [],
      isLogin: false,
      suggestsLogin: false,
      isRefreshGrant: false,
      isLogout: false,
      carried: new Map(),
      issued: new Map(),
      bodySeen: false,
      openCookies: [],
      stack: call?.stack ?? '',
      page: call?.page,
      awaitingStack: [],
    };
    this.#open.set(start.id, exchange);
    if (this.#open.size > MOST_EXCHANGES * 5) this.#open.delete(this.#open.keys().next().value as string);
    const mayHaveBody = start.type === 'xmlhttprequest' || start.type === 'ping' || start.type === 'other';
    this.#requests.readStart(exchange);
    if (mayHaveBody || start.type === 'websocket' || exchange.awaitingStack.length > 0)
      remember(this.#recent, exchange, MOST_EXCHANGES);
    this.#sessions.started(exchange);
    // A large upload is of no further use, and would stay in memory.
    if ((exchange.body?.length ?? 0) > 65_536) exchange.body = undefined;
  }

  requestHeaders(id: string, headers: Headers): void {
    const exchange = this.#open.get(id);
    if (!exchange) return;
    exchange.requestHeaders = headers;
    this.#requests.readHeaders(exchange);
  }

  response(id: string, status: number, headers: Headers, time: number): void {
    const exchange = this.#open.get(id);
    if (!exchange) return;
    this.#open.delete(id);
    const { facts, needs, vocabulary } = this.#core;
    const { url } = exchange;
    const origin = originOf(url);
    Object.assign(exchange, { status, responseHeaders: headers, end: time });
    if (exchange.type === 'main_frame' && status < 300) {
      const policy = headersOf(headers, 'content-security-policy').join(', ') || null;
      facts.policies[origin] = {
        origin,
        contentSecurityPolicy: policy,
        trustedTypes: /require-trusted-types-for/.test(policy ?? ''),
      };
      needs.changed();
    }

    const named: NamedValue[] = [];
    const addNamed = (value: string, name: string): void => {
      if (vocabulary.meaningOf(name).stated || name === 'authorization')
        named.push({ name, value, holder: undefined });
    };
    for (const [name, value] of headers) {
      if (name === 'location') visitPairs(value, (part, key) => addNamed(percentDecode(part), key));
      else addNamed(withoutScheme(value), name);
    }
    if (named.length > 0) learnIssued(this.#core, { url, exchange, time }, named, 'header');

    exchange.openCookies = headersOf(headers, 'set-cookie');
    let endsSession = false;
    for (const line of exchange.openCookies) {
      const deleted = this.#jar.apply(parseSetCookie(line, time), url, origin, {
        time,
        stack: exchange.stack,
      });
      endsSession ||= deleted !== undefined;
    }
    if (/"(?:cookies|\*)"/.test(headerOf(headers, 'clear-site-data') ?? ''))
      this.#jar.clearSite(siteOf(url), time);
    this.#review(exchange);
    this.#sessions.answered(exchange, endsSession);
  }

  /** Whether a request that began after `time` is still on its way out, or waiting for its response. */
  isBusySince(time: number, callsSince: number): boolean {
    const isWaiting = ({ time: start, type }: Exchange): boolean => start > time && type !== 'media';
    return (
      [...this.#open.values()].some(isWaiting) ||
      [...this.#calls.values()].some((call) => call.calledAt > callsSince)
    );
  }

  failed(id: string): void {
    this.#open.delete(id);
  }

  call({ url, value, stack, time }: ObservationOf<'call'>, source: Source): void {
    const { tracer, exposures } = this.#core;
    if (value !== undefined) {
      const route = {
        ...requestRoute(url, source.origin, url.startsWith('ws') ? 'socket' : 'body'),
        worker: source.worker,
      };
      tracer.trace(
        value,
        { recognise: true, time, surface: 'request', place: withoutQuery(url) },
        (found, { again }) => {
          exposures.record(route, found, { time, stack, again });
        },
      );
      return;
    }
    const address = withoutFragment(url);
    const call: Call = {
      stack: trimStack(stack),
      page: source.worker ? undefined : source.url,
      calledAt: time,
    };
    const exchange = this.#recent.find(
      (each) => each.url === address && !each.stack && each.time >= time - 1,
    );
    if (!exchange) {
      this.#calls.set(address, call);
      if (this.#calls.size > MOST_EXCHANGES) this.#calls.delete(this.#calls.keys().next().value as string);
      return;
    }
    Object.assign(exchange, { stack: call.stack, page: call.page });
    for (const record of exchange.awaitingStack.splice(0)) {
      record.stack ||= call.stack;
      this.#core.needs.changed();
    }
    this.#sessions.notePage(exchange);
  }

  body(observation: ObservationOf<'response'>, source: Source): void {
    const { url, time } = observation;
    const candidates = this.#recent.filter(
      (each) =>
        each.url === url && each.method !== 'OPTIONS' && each.time <= time + 1 && (each.status ?? 200) < 300,
    );
    // An app may leave bodies unread, so the newest unread one that was answered by then is the best guess.
    const unread = candidates.filter((each) => !each.bodySeen);
    const exchange =
      unread.findLast((each) => (each.end ?? Infinity) <= time + 1) ?? unread[0] ?? candidates.at(-1);
    readBody(this.#core, observation, source, exchange, (each) => this.#review(each));
  }

  #review(exchange: Exchange): void {
    this.#cookies.review(exchange);
    noteTokenResponse(this.#core, exchange);
    this.#sessions.review(exchange, this.#recent);
  }
}
