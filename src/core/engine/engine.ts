import { remember } from '../collections.js';
import type { Facts } from '../facts.js';
import type { Settings } from '../schema/settings.js';
import { SURFACES } from '../schema/terms.js';
import type { Matcher } from '../tokens/matcher.js';
import { Vocabulary } from '../tokens/vocabulary.js';
import { originOf, withoutQuery } from '../urls.js';
import type { ActiveEvent, AuditEvent } from './events.js';
import { Journal, type Needs } from './journal.js';
import { Learner } from './learn/learner.js';
import { Ledger } from './learn/ledger.js';
import { Session } from './session/index.js';
import { Trace } from './trace/index.js';

/** Turns events into the facts of one audit, through three stages: learn, trace and session. */
export class Engine {
  readonly facts: Facts;
  readonly ledger: Ledger;
  readonly #journal: Journal;
  readonly #vocabulary: Vocabulary;
  readonly #learner: Learner;
  readonly #trace: Trace;
  readonly #session: Session;

  constructor(facts: Facts, settings: Settings) {
    this.facts = facts;
    this.#journal = new Journal(facts);
    this.#vocabulary = new Vocabulary(settings);
    this.ledger = new Ledger(this.#journal);
    this.#learner = new Learner(this.#journal, this.ledger, this.#vocabulary);
    this.#trace = new Trace(this.#journal, this.#learner);
    this.#session = new Session(this.#journal, this.#learner, this.#trace);
  }

  get candidates(): Matcher<unknown> {
    return this.#learner.candidates.values;
  }

  /** The text of service worker scripts, by URL. */
  get scripts(): ReadonlyMap<string, string> {
    return this.#trace.workerScripts;
  }

  /** The only way in. Returns what the browser side should do next. */
  take(events: Iterable<AuditEvent>): Needs {
    for (const event of events) this.#guarded(() => this.#route(event));
    this.#guarded(() => this.#trace.settle());
    this.#guarded(() => this.#session.settle());
    const { needs } = this.#journal;
    this.#journal.needs = { stores: [] };
    return needs;
  }

  /** Whether a request that began after `time` still waits, or a call after `callsSince` has yet to go out. */
  isBusySince(time: number, callsSince: number): boolean {
    return this.#trace.traffic.isBusySince(time, callsSince);
  }

  /** A fault in reading one thing must not stop the audit, nor pass in silence. */
  #guarded(work: () => void): void {
    const { touched } = this.#journal;
    try {
      work();
      this.#trace.reweigh();
      for (const exchange of touched) {
        this.#trace.review(exchange);
        this.#session.review(exchange);
      }
    } catch (error) {
      // The message is left out: it could quote the value.
      const kind = error instanceof Error ? error.name : 'error';
      this.#journal.gap(SURFACES, `Something that was observed could not be processed (${kind}).`, 'fault');
    }
    if (touched.size > 0) touched.clear();
  }

  #route(event: AuditEvent): void {
    const { facts } = this;
    const journal = this.#journal;
    switch (event.type) {
      case 'observation': {
        const { observation, source } = event;
        this.#trace.restorations.heardFrom(source, observation.time);
        if (observation.type === 'covered') return this.#route(observation);
        if (observation.type === 'gap') return journal.gap([observation.surface], observation.reason);
        if (observation.type === 'login-form') return this.#session.loginForm(observation, source);
        if (observation.type === 'logout-pressed') return this.#session.logouts.pressed(observation.time);
        return this.#trace.observe(observation, source);
      }
      case 'app-page':
        facts.url ||= withoutQuery(event.url);
        return this.#list(facts.appOrigins, originOf(event.url));
      case 'frame':
        return this.#list(facts.frameOrigins, event.origin);
      case 'covered':
        return event.surfaces.forEach((surface) => this.#list((facts.covered[event.sensor] ??= []), surface));
      case 'saved-token':
        this.ledger.beginValue('cookie', 'a saved login');
        return void this.#learner.weigh(event);
      case 'gap':
        return journal.gap(event.surfaces, event.reason, event.key);
      case 'gap-closed':
        return journal.closeGap(event.key);
      case 'logout-marked':
        return this.#session.logouts.mark(event.time);
      case 'logout-settled':
        return this.#session.logouts.check(event.time);
      case 'paused':
        facts.paused = event.paused;
        if (event.paused) journal.gap(SURFACES, 'Recording was paused for a time.', 'paused');
        else journal.sweep('all');
        return journal.changed();
      case 'cleared':
        return this.#clear(event.time);
      case 'configured':
        this.#vocabulary.configure(event.settings);
        return journal.changed();
      default:
        return isActive(event) ? this.#session.experiments.take(event) : this.#trace.take(event);
    }
  }

  #list<Item>(list: Item[], item: Item): void {
    if (remember(list, item, 200)) this.#journal.changed();
  }

  /** Forgets what has happened. Tokens and their present places stay, so tracing goes on. */
  #clear(clearedAt: number): void {
    this.#trace.clear();
    const lists = { refreshes: [], logouts: [], authPages: [] };
    Object.assign(this.facts, { ...lists, issuedCookies: {}, tokenResponses: {}, active: null, clearedAt });
    if (!this.facts.paused) this.#journal.closeGap('paused');
    this.#journal.changed();
  }
}

const isActive = (event: AuditEvent): event is ActiveEvent => event.type.startsWith('active-');
