import { runActiveChecks } from '../core/active/checks.js';
import { planOf } from '../core/active/plan.js';
import { Engine } from '../core/engine/engine.js';
import type { AuditEvent, Take } from '../core/engine/events.js';
import type { Source } from '../core/facts.js';
import { buildReport, MESSAGE_SETTLES_MS } from '../core/report/build-report.js';
import { Redactor } from '../core/report/redactor.js';
import { readBatch } from '../core/schema/observation.js';
import type { AuditState } from '../core/schema/protocol.js';
import type { Settings } from '../core/schema/settings.js';
import { SURFACES } from '../core/schema/terms.js';
import { sendActiveRequest } from './active-transport.js';
import { CommandError } from './command-error.js';
import { readCookies } from './cookie-reader.js';
import { DebuggerSensor } from './debugger/sensor.js';
import { acceptFrame, type FrameLink } from './frame-link.js';
import { KeyFinder } from './key-finder.js';
import { Publisher } from './publisher.js';
import { forgetAudit, saveAudit, type SavedAudit } from './saved-audits.js';
import { ScriptReader } from './script-reader.js';
import { drain, settleLogout } from './settling.js';
import { Sweeper } from './sweeper.js';
import { Job, pause, PendingWork, within } from './timing.js';

const SCRIPT_WAIT_MS = 5000;
const COUNTS_MS = 1000;

/** One audit: its engine, and the sensors and chores around it. */
export class Audit {
  isStopped = false;
  readonly saved: SavedAudit;
  readonly engine: Engine;
  readonly frames = new Set<FrameLink>();
  readonly closedTabs = new Set<number>();
  readonly sweeper: Sweeper;
  readonly debugger: DebuggerSensor;
  readonly scripts: ScriptReader;
  readonly keys = new KeyFinder(this);
  readonly publisher: Publisher;
  /** When this audit's workers last asked for each URL. */
  readonly workerCalls = new Map<string, number>();
  /** Answered requests that may be from this audit's workers, or from another's. */
  readonly workerRequests = new PendingWork();
  readonly #save = new Job(() => this.#saveNow(), { delayMs: 0, restFactor: 4 });
  readonly #logout = new Job(() => settleLogout(this), { delayMs: 0, restFactor: 0 });
  readonly #followUp = new Job(() => this.#afterChanges(), {
    delayMs: MESSAGE_SETTLES_MS + 20,
    restFactor: 0,
  });
  readonly #counts = new Job(() => this.changed(), { delayMs: COUNTS_MS, restFactor: 0 });
  #tokensSwept = 0;
  #activeProgress: string | null = null;

  constructor(saved: SavedAudit) {
    this.saved = saved;
    const tabIds = (): number[] => this.tabIds;
    this.engine = new Engine(saved.facts, saved.settings);
    const take: Take = (event) => this.take(event);
    this.sweeper = new Sweeper({
      facts: saved.facts,
      take,
      frames: this.frames,
      tabIds,
      readJar: (origins) => readCookies(this, origins),
    });
    this.scripts = new ScriptReader({ facts: saved.facts, take, changed: () => this.changed() });
    this.publisher = new Publisher((revision, flushed) => this.#state(revision, flushed), tabIds);
    this.debugger = new DebuggerSensor(saved, {
      take,
      changed: () => this.changed(),
      ingest: (batch, source) => this.ingest(batch, source),
      connect: (post, frame) => acceptFrame(this, post, frame),
      workerStarted: () => {
        this.scripts.forgetWorkerScripts();
        this.sweeper.request('flat');
      },
    });
    if (saved.facts.logouts.at(-1)?.settled === false) this.#logout.request();
  }

  get tabIds(): number[] {
    return Object.keys(this.saved.tabs).map(Number);
  }

  changed(): void {
    if (this.isStopped) return;
    this.publisher.changed();
    this.#save.request();
    this.#followUp.request();
  }

  /** Resolves once all that has been taken in would survive a restart of the extension's worker. */
  persisted(): Promise<void> {
    return this.#save.finish();
  }

  /** Hands events to the engine, and does what it then asks for. */
  take(events: AuditEvent | AuditEvent[]): void {
    const needs = this.engine.take(Array.isArray(events) ? events : [events]);
    if (needs.changed) this.changed();
    else if (needs.counted) this.#counts.request();
    if (needs.sweep) this.sweeper.request(needs.sweep);
    for (const { origin, store } of needs.stores) this.sweeper.requestStore(origin, store);
    if (needs.cookies) this.sweeper.requestCookies();
    if (needs.keys) this.keys.request();
    if (needs.logout) this.#logout.request();
  }

  ingest(batch: string, source: Source): void {
    const { observations, malformed } = readBatch(batch);
    const reason = `Some of what TokenTrail recorded in ${source.origin} arrived damaged, and was skipped.`;
    const events: AuditEvent[] = malformed ? [{ type: 'gap', surfaces: SURFACES, reason }] : [];
    for (const observation of observations) {
      if (observation.type === 'cookies' && this.sweeper.jarIsReadable) continue;
      if (observation.type === 'shared-worker' && this.debugger.isWanted)
        this.debugger.workers.attachByUrl({ url: observation.url, type: 'shared' });
      if (observation.type === 'post-burst') this.debugger.standAside(source.origin);
      if (observation.type === 'call' && source.worker) {
        if (this.workerCalls.size > 1000) this.workerCalls.clear();
        this.workerCalls.set(observation.url, observation.time);
      }
      events.push({ type: 'observation', observation, source });
    }
    this.take(events);
    this.scripts.readServiceWorkers();
    if (observations.some(({ type }) => type === 'post-received')) this.scripts.readSenders();
  }

  clear(): void {
    this.take({ type: 'cleared', time: Date.now() });
    this.scripts.forgetMaps();
  }

  async configure(settings: Settings): Promise<void> {
    if (JSON.stringify(settings) === JSON.stringify(this.saved.settings)) return;
    const namesChanged =
      JSON.stringify(settings.tokenNames) !== JSON.stringify(this.saved.settings.tokenNames);
    this.saved.settings = settings;
    this.take({ type: 'configured', settings });
    if (namesChanged) this.sweeper.request('all');
    await this.debugger.update();
  }

  async markLogout(): Promise<void> {
    this.take({ type: 'logout-marked', time: Date.now() });
    await this.#logout.finish();
  }

  async runActiveChecks(): Promise<void> {
    if (this.#activeProgress !== null) throw new CommandError('failed', 'Active checks are already running.');
    const progress = (text: string | null): void => {
      this.#activeProgress = text;
      this.changed();
    };
    progress('Preparing');
    try {
      await this.flush();
      await runActiveChecks({
        facts: this.saved.facts,
        settings: this.saved.settings,
        take: (event) => this.take(event),
        now: Date.now,
        send: (request) =>
          this.isStopped ? Promise.reject(new Error('stopped')) : sendActiveRequest(request),
        wait: pause,
        progress,
      });
    } finally {
      progress(null);
    }
  }

  /** Brings in all that has happened up to now, so that no caller has to sleep. */
  async flush(): Promise<AuditState> {
    await this.debugger.retryNow();
    const silent = await drain(this);
    await this.#logout.finish();
    await this.sweeper.sweepAll();
    // A logout with no request shows only in the sweep.
    await this.#logout.finish();
    // Only a sweep tells whether an entry that has just been opened is still there.
    if (await this.keys.finish()) await this.sweeper.sweepAll();
    await this.sweeper.noteSilent(silent);
    this.take({ type: 'flushed' });
    // Building a state starts the download of the source maps that its stack frames need.
    this.publisher.flushed();
    await within(SCRIPT_WAIT_MS, this.scripts.idle());
    return this.publisher.flushed();
  }

  async end(): Promise<AuditState> {
    this.isStopped = true;
    const state = this.publisher.flushed();
    this.publisher.end();
    this.#followUp.cancel();
    this.sweeper.stop();
    await Promise.all([this.debugger.stop(), this.#save.finish()]);
    await forgetAudit(this.saved.id);
    return state;
  }

  async #saveNow(): Promise<void> {
    // Publish first: saving a long audit is slow, and would delay the panel.
    await this.publisher.goFirst();
    if (!this.isStopped) await saveAudit(this.saved);
  }

  #afterChanges(): void {
    const { exposures, tokenCount } = this.saved.facts;
    const recently = Date.now() - 3 * MESSAGE_SETTLES_MS;
    if (
      Object.values(exposures).some(
        ({ surface, firstSeen }) => surface === 'postMessage' && firstSeen > recently,
      )
    ) {
      // A message that only its sender or receiver has reported becomes a finding after a wait, with no further event.
      this.publisher.changed();
      this.#followUp.request();
    }
    // With no probe in the workers, only a sweep shows where they put a new token.
    if (tokenCount !== this.#tokensSwept && !this.debugger.isWhole) this.sweeper.request('all');
    this.#tokensSwept = tokenCount;
  }

  #state(revision: number, flushed: boolean): AuditState {
    const { id, client, includesOtherTabs, facts, settings, tabs } = this.saved;
    return {
      auditId: id,
      revision,
      client,
      paused: facts.paused,
      stopped: this.isStopped,
      tabCount: this.tabIds.length,
      includesOtherTabs,
      needsReload: Object.values(tabs).some(({ isLate }) => isLate),
      activePlan: this.redact(planOf(facts, settings)),
      activeProgress: this.redact(this.#activeProgress),
      report: buildReport({
        engine: this.engine,
        settings,
        resolve: (frame) => this.scripts.resolve(frame),
        version: chrome.runtime.getManifest().version,
        now: Date.now(),
        flushed,
      }),
    };
  }

  redact<Value>(value: Value): Value {
    return new Redactor(this.engine.ledger.values, this.engine.candidates).deep(value);
  }
}
