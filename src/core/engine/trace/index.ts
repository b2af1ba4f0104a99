import type { LoginAttempt, Route, Source, TokenRecord } from '../../facts.js';
import type { Observation, ObservationOf } from '../../schema/observation.js';
import { originOf } from '../../urls.js';
import type { AuditEvent } from '../events.js';
import type { Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { Learner } from '../learn/learner.js';
import { traceAddress } from './addresses.js';
import { Areas } from './areas.js';
import { Ciphertexts } from './ciphertexts.js';
import { CookieJar } from './cookie-jar.js';
import { noteTargets, readDocument, targetsIn } from './documents.js';
import { Exposures } from './exposures.js';
import { IssuedCookies } from './issued-cookies.js';
import { weighRequest } from './requests.js';
import { noteTokenResponse } from './responses.js';
import { Restorations } from './restorations.js';
import { noteServiceWorker, noteWorkerScript } from './service-workers.js';
import { Passwords } from './passwords.js';
import { Snapshots } from './snapshots.js';
import { Sockets } from './sockets.js';
import { Sightings } from './sightings.js';
import { Stores } from './stores.js';
import { Tracer } from './tracer.js';
import { Traffic } from './traffic.js';

type Passage = ObservationOf<
  'broadcast' | 'broadcast-received' | 'post' | 'post-received' | 'console' | 'history'
>;

const REPORT_DELAY_MS = 2000;

/** The second stage: searches each value that a sensor saw, and records where tokens have been. */
export class Trace {
  readonly traffic: Traffic;
  readonly restorations: Restorations;
  readonly recent: Exchange[] = [];
  readonly workerScripts = new Map<string, string>();
  readonly #journal: Journal;
  readonly #exposures: Exposures;
  readonly #sightings: Sightings;
  readonly #tracer: Tracer;
  readonly #areas: Areas;
  readonly #stores: Stores;
  readonly #jar: CookieJar;
  readonly #cookies: IssuedCookies;
  readonly #passwords: Passwords;
  readonly #sockets: Sockets;
  readonly #snapshots: Snapshots;
  readonly #ciphertexts: Ciphertexts;

  constructor(journal: Journal, learner: Learner) {
    this.#journal = journal;
    this.#exposures = new Exposures(journal, learner.ledger);
    this.#sightings = new Sightings(journal, learner, this.#exposures);
    this.#tracer = new Tracer(journal, learner, this.#sightings);
    this.#ciphertexts = new Ciphertexts(this.#tracer);
    this.#tracer.onStored = (layers, sighting) => this.#ciphertexts.stored(layers, sighting);
    this.restorations = new Restorations(journal, learner.ledger);
    this.#areas = new Areas(this.#tracer, this.#exposures);
    this.#stores = new Stores(journal, this.#tracer, this.#exposures);
    this.#jar = new CookieJar(journal, this.#areas);
    this.#cookies = new IssuedCookies(journal, learner, this.#jar);
    this.#passwords = new Passwords(this.#tracer, this.recent);
    this.#sockets = new Sockets(this.#tracer, this.#passwords);
    this.#snapshots = new Snapshots(this.#tracer, this.#exposures);
    this.traffic = new Traffic(journal, this.#tracer, this.#jar, this.#passwords, this.recent);
  }

  take(event: AuditEvent): void {
    switch (event.type) {
      case 'request':
        return this.traffic.request(event);
      case 'request-headers':
        return this.traffic.requestHeaders(event.id, event.headers);
      case 'response':
        return this.traffic.response(event);
      case 'request-failed':
        return this.traffic.failed(event.id);
      case 'address':
        return traceAddress(this.#tracer, event);
      case 'jar':
        return this.#cookies.sync(event.cookies, event.time);
      case 'frame-closed':
      case 'tab-closed':
        if (event.type === 'tab-closed') this.restorations.tabClosed(event.tabId);
        return this.#exposures.releaseOwner(event, event.time);
      case 'worker-script':
        this.workerScripts.set(event.url, event.text);
        return noteWorkerScript(this.#journal, event);
      case 'page-scripts':
        return event.texts.forEach((text) => noteTargets(this.#journal, event.origin, targetsIn(text)));
      case 'key-scripts':
        this.restorations.readScripts(event.texts);
        return this.#ciphertexts.keys.gather(event.origin, event.texts);
      case 'try-keys':
        return this.#ciphertexts.keys.step();
      case 'flushed':
        this.#areas.settle(true);
        this.#ciphertexts.settle(true);
        this.#sightings.nameCaches(Infinity);
        return this.traffic.noteUnreadBodies(Infinity);
    }
  }

  observe(observation: Observation, source: Source): void {
    this.#search(observation, source);
    this.#ciphertexts.observe(observation, source);
  }

  #search(observation: Observation, source: Source): void {
    switch (observation.type) {
      case 'set':
      case 'remove':
      case 'area':
        return this.#areas.observe(observation, source);
      case 'put':
      case 'read':
      case 'records':
        return this.#stores.records(observation, source);
      case 'changed':
        return this.#stores.changed(observation, source);
      case 'sweep-start':
      case 'sweep-end':
        if (
          observation.type === 'sweep-end' &&
          observation.surface === 'cacheStorage' &&
          !observation.location
        )
          this.#sightings.nameCaches(observation.time);
        return this.#stores.sweepBracket(observation, source);
      case 'cookie':
        return this.#jar.fromScript(observation.line, source, observation);
      case 'cookies':
        return this.#jar.fromDocument(observation.header, source, observation.time);
      case 'call':
        return this.traffic.call(observation, source);
      case 'request-body':
        return this.traffic.requestBody(observation, source);
      case 'socket-sent':
      case 'socket-received':
        return this.#sockets.observe(observation, source);
      case 'typed':
        return this.#passwords.typed(observation);
      case 'snapshot':
        return this.#snapshots.observe(observation, source);
      case 'response':
        return this.traffic.replyBody(observation, source);
      case 'history':
        traceAddress(this.#tracer, observation);
        return this.#pass(observation, source);
      case 'broadcast':
      case 'broadcast-received':
      case 'post':
      case 'post-received':
      case 'console':
        return this.#pass(observation, source);
      case 'post-burst':
        return noteTargets(this.#journal, source.origin, {
          wildcard: observation.wildcard,
          other: observation.other,
        });
      case 'cipher': {
        const route = {
          surface: 'indexedDB',
          origin: source.origin,
          location: 'WebCrypto',
          action: 'stored',
        } as const;
        const { value, time, head, reachable } = observation;
        return this.#tracer.trace(value, { route, time, cipher: { head, reachable } });
      }
      case 'document':
        return readDocument(this.#tracer, observation, source);
      case 'register':
      case 'registrations':
      case 'worker-started':
      case 'worker-import':
      case 'worker-handles-fetch':
        return noteServiceWorker(this.#journal, observation, source);
    }
  }

  /** The page reports a reply more slowly than the request listeners report the request that sends its value back. */
  reweigh(): void {
    const { candidates } = this.#tracer.learner;
    const since = candidates.unsoughtSince - REPORT_DELAY_MS;
    if (since === Infinity) return;
    candidates.unsoughtSince = Infinity;
    for (const exchange of this.recent) {
      if (exchange.time < since || exchange.requestHeaders.length === 0 || exchange.hasPassword) continue;
      const { presented = [] } = exchange;
      weighRequest(this.#tracer, exchange);
      if ((exchange.presented?.length ?? 0) > presented.length) this.#journal.touched.add(exchange);
    }
  }

  /** Runs whenever more is known of an exchange. */
  review(exchange: Exchange): void {
    this.restorations.review(exchange);
    if (exchange.end === undefined) return;
    this.#cookies.review(exchange);
    this.#tracer.learner.weigh({ type: 'answered', exchange });
    noteTokenResponse(this.#journal, exchange);
  }

  confirmCookie(name: string, token: TokenRecord): void {
    this.#cookies.confirm(name, token);
  }

  keepCookies(login: LoginAttempt): void {
    this.#cookies.keep(login);
  }

  /** Ends a batch: looks for values that it brought in pieces, and back for the tokens that it taught. */
  settle(): void {
    this.#areas.settle();
    this.#tracer.lookBack();
    this.#ciphertexts.settle();
  }

  clear(): void {
    this.#exposures.clear();
    this.#tracer.forget();
    this.#ciphertexts.clear();
  }

  #pass(passage: Passage, source: Source): void {
    const sighting = { route: routeOf(passage, source), time: passage.time, stack: passage.stack };
    const series = 'series' in passage ? passage.series : undefined;
    for (const value of series ?? [passage.value]) this.#tracer.trace(value, sighting);
  }
}

/** For a message, `origin` is the sender and `peer` the receiver. */
function routeOf(passage: Passage, { origin, worker }: Source): Route {
  switch (passage.type) {
    case 'post': {
      const { target } = passage;
      const peer = target === undefined ? passage.peer : target === '*' ? target : originOf(target);
      const via = target === undefined ? 'port' : 'window';
      return { surface: 'postMessage', origin, location: peer ?? '', action: 'sent', via, peer, worker };
    }
    case 'post-received': {
      const { via, peer: sender } = passage;
      return {
        surface: 'postMessage',
        origin: sender,
        location: origin,
        action: 'received',
        via,
        peer: origin,
        worker,
      };
    }
    case 'console':
      return { surface: 'console', origin, location: passage.location, action: 'shown', worker };
    case 'history':
      return { surface: 'url', origin, location: 'history.state', action: 'shown', via: 'state', worker };
    default: {
      const action = passage.type === 'broadcast' ? 'sent' : 'received';
      return { surface: 'broadcastChannel', origin, location: passage.location, action, worker };
    }
  }
}
