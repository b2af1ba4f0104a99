import { visitPairs } from '../decode/field-names.js';
import { percentDecode } from '../decode/text.js';
import { remember } from '../collections.js';
import type { Facts, Route, Source } from '../facts.js';
import type { Observation, ObservationOf } from '../schema/observation.js';
import type { Settings } from '../schema/settings.js';
import { Certainty } from '../tokens/ledger.js';
import { isPlausibleToken } from '../tokens/shapes.js';
import { originOf, parseUrl, withoutQuery } from '../urls.js';
import { traceUrl, urlRoute } from './addresses.js';
import { Areas } from './areas.js';
import { AuditCore, type Needs } from './audit-core.js';
import { CookieJar, type BrowserCookie } from './cookie-jar.js';
import { CredentialCookies } from './credential-cookies.js';
import { noteTargets, readDocument } from './documents.js';
import { isCallback } from './intent.js';
import { noteServiceWorker } from './service-workers.js';
import { Sessions } from './sessions.js';
import { Stores } from './stores.js';
import type { OnFound } from './tracer.js';
import { Traffic } from './traffic.js';

interface Passage {
  value?: unknown;
  series?: unknown[] | undefined;
  time: number;
  stack?: string | undefined;
}

/** Turns what the sensors saw into the facts of one audit. It judges nothing. */
export class Engine {
  readonly core: AuditCore;
  readonly traffic: Traffic;
  readonly sessions: Sessions;
  readonly #areas: Areas;
  readonly #stores: Stores;
  readonly #jar: CookieJar;
  readonly #credentials: CredentialCookies;

  constructor(facts: Facts, settings: Settings, needs: Needs) {
    this.core = new AuditCore(facts, settings, needs);
    this.#areas = new Areas(this.core);
    this.#stores = new Stores(this.core);
    this.#jar = new CookieJar(this.core, this.#areas);
    this.#credentials = new CredentialCookies(this.core, this.#jar);
    this.sessions = new Sessions(this.core);
    this.traffic = new Traffic(this.core, this.#jar, this.#credentials, this.sessions);
  }

  /** Ends a batch of input: looks for values that it brought in pieces, and back for the tokens that it taught. */
  settle(): void {
    this.#areas.settle();
    this.core.tracer.lookBack();
  }

  observe(observation: Observation, source: Source): void {
    const { origin, tabId } = source;
    switch (observation.type) {
      case 'set':
      case 'remove':
      case 'area': {
        const { surface, time } = observation;
        const area = { surface, origin, tabId: surface === 'sessionStorage' ? tabId : undefined };
        if (observation.type === 'set')
          return this.#areas.set(area, observation.key, observation.value, observation);
        if (observation.type === 'remove') return this.#areas.remove(area, observation.key, time);
        return this.#areas.replace(area, observation.entries, time);
      }
      case 'put':
      case 'read':
      case 'records':
        return this.#stores.records(observation, source);
      case 'changed':
        return this.#stores.changed(observation, source);
      case 'sweep-start':
      case 'sweep-end':
        return this.#stores.sweepBracket(observation, source);
      case 'cookie':
        return this.#jar.fromScript(observation.line, source, observation);
      case 'cookies':
        return this.#jar.fromDocument(observation.header, source, observation.time);
      case 'broadcast':
      case 'broadcast-received': {
        const action = observation.type === 'broadcast' ? 'sent' : 'received';
        return this.#pass(observation, source, {
          surface: 'broadcastChannel',
          origin,
          location: observation.location,
          action,
        });
      }
      case 'post': {
        const { target } = observation;
        const peer = target === undefined ? observation.peer : target === '*' ? target : originOf(target);
        const via = target === undefined ? 'port' : 'window';
        return this.#pass(observation, source, {
          surface: 'postMessage',
          origin,
          location: peer ?? '',
          action: 'sent',
          via,
          peer,
        });
      }
      case 'post-received': {
        // As for every message, `origin` is the sender and `peer` the receiver.
        const { via, peer: sender } = observation;
        return this.#pass(observation, source, {
          surface: 'postMessage',
          origin: sender,
          location: origin,
          action: 'received',
          via,
          peer: origin,
        });
      }
      case 'post-burst':
        return noteTargets(this.core, origin, observation);
      case 'console':
        return this.#pass(observation, source, {
          surface: 'console',
          origin,
          location: observation.location,
          action: 'shown',
        });
      case 'call':
        return this.traffic.call(observation, source);
      case 'response':
        return this.traffic.body(observation, source);
      case 'history':
        this.address(observation.url, observation.time, observation.stack);
        return this.#pass(observation, source, {
          surface: 'url',
          origin,
          location: 'history.state',
          action: 'shown',
          via: 'state',
        });
      case 'cipher':
        return this.#cipher(observation);
      case 'document':
        return readDocument(this.core, observation, source);
      case 'gap':
        return this.core.noteGap([observation.surface], observation.reason);
      case 'request-body':
      case 'socket-sent':
      case 'socket-received':
      case 'typed':
      case 'login-form':
      case 'snapshot':
      case 'covered':
      case 'shared-worker':
        return;
      default:
        return noteServiceWorker(this.core, observation, source);
    }
  }

  /** A frame's address, after a navigation or a change of history. */
  address(url: string, time: number, stack?: string): void {
    const { exposures, facts, ledger, vocabulary } = this.core;
    if (isCallback(url)) remember(facts.authPages, withoutQuery(url));
    // The implicit flow issues tokens in the fragment, which no request shows.
    visitPairs(parseUrl(url)?.hash ?? '', (encoded, name) => {
      const kind = vocabulary.meaningOf(name).stated;
      const value = percentDecode(encoded);
      if (kind && isPlausibleToken(value))
        ledger.learn(value, { kind, certainty: Certainty.named, confirmed: true, time });
    });
    traceUrl(this.core, url, { time }, (via) => (found) => {
      // The request, the navigation and the probe may each report one address.
      exposures.record(urlRoute(url, via), found, { time, stack, again: true });
    });
  }

  /** `cookies` is the browser's jar as it was at `time`. */
  syncCookies(cookies: BrowserCookie[], time: number): void {
    const { facts } = this.core;
    for (const [cookie, record] of this.#jar.sync(
      cookies,
      [...facts.appOrigins, ...facts.frameOrigins],
      time,
    )) {
      this.#credentials.adopt(cookie, record, time);
    }
    this.settle();
  }

  tabClosed(tabId: number, time: number): void {
    const { exposures } = this.core;
    for (const holding of exposures.holdings('sessionStorage')) {
      if (holding.tabId === tabId) exposures.release(holding, Infinity, time);
    }
  }

  /** Forgets what has happened. Tokens and their present places stay, so tracing goes on. */
  clear(): void {
    const { facts, exposures, tracer, needs } = this.core;
    exposures.clear();
    tracer.forget();
    Object.assign(facts, {
      issuedCookies: {},
      tokenResponses: {},
      refreshes: [],
      logouts: [],
      authPages: [],
      active: null,
      clearedAt: Date.now(),
    });
    needs.changed();
  }

  #pass({ value, series = [value], time, stack }: Passage, { worker }: Source, route: Route): void {
    const { tracer, exposures } = this.core;
    const search = { recognise: true, time, surface: route.surface, place: route.location || 'a message' };
    const onFound: OnFound = (found, { again }) => {
      exposures.record({ ...route, worker }, found, { time, stack, again });
    };
    for (const each of series) tracer.trace(each, search, onFound);
  }

  #cipher({ head, reachable, value, time }: ObservationOf<'cipher'>): void {
    const { tracer, ledger, needs } = this.core;
    tracer.trace(
      value,
      { recognise: true, time, surface: 'indexedDB', place: 'WebCrypto' },
      (found, { late }) => {
        const isNew = ledger.addCipher(
          head,
          [...found.keys()].map(({ id }) => id),
          reachable,
        );
        // What is being decrypted, or was encrypted before its token was learned, is stored already.
        if (isNew) needs.sweep(late ? 'all' : 'flat');
      },
    );
  }
}
