import { runActiveChecks } from '../core/active/checks.js';
import { planOf } from '../core/active/plan.js';
import { Engine } from '../core/engine/engine.js';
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
import { Publisher } from './publisher.js';
import { forgetAudit, saveAudit, type SavedAudit } from './saved-audits.js';
import { ScriptReader } from './script-reader.js';
import { drain, settleLogout } from './settling.js';
import { Sweeper } from './sweeper.js';
import { Job, pause, within } from './timing.js';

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
  readonly publisher: Publisher;
  /** When this audit's workers last asked for each URL. */
  readonly workerCalls = new Map<string, number>();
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
    this.engine = new Engine(saved.facts, saved.settings, {
      changed: () => this.changed(),
      counted: () => this.#counts.request(),
      sweep: (depth) => this.sweeper.request(depth),
      sweepStore: (origin, store) => this.sweeper.requestStore(origin, store),
      cookies: () => this.sweeper.requestCookies(),
      logout: () => this.#logout.request(),
    });
    const { core } = this.engine;
    core.paused = saved.paused;
    this.sweeper = new Sweeper(this.engine, {
      frames: this.frames,
      tabIds,
      readJar: (origins) => readCookies(this, origins),
    });
    this.scripts = new ScriptReader(core);
    this.publisher = new Publisher((revision, flushed) => this.#state(revision, flushed), tabIds);
    this.debugger = new DebuggerSensor(saved, core, {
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

  apply(work: (engine: Engine) => void): void {
    this.#guarded(() => work(this.engine));
    this.#guarded(() => this.engine.settle());
  }

  /** A fault in reading one thing must not stop the audit, nor pass in silence. */
  #guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      // The message is left out: it could quote the value.
      const kind = error instanceof Error ? error.name : 'error';
      this.engine.core.noteGap(
        SURFACES,
        `Something that was observed could not be processed (${kind}).`,
        'fault',
      );
    }
  }

  ingest(batch: string, source: Source): void {
    const { observations, malformed } = readBatch(batch);
    if (malformed)
      this.engine.core.noteGap(
        SURFACES,
        `Malformed observations came from ${source.origin} and were skipped.`,
      );
    for (const observation of observations) {
      if (observation.type === 'cookies' && this.sweeper.jarIsReadable) continue;
      if (observation.type === 'shared-worker' && this.debugger.isWanted)
        this.debugger.workers.attachByUrl({ url: observation.url, type: 'shared' });
      if (observation.type === 'post-burst') this.debugger.standAside(source.origin);
      if (observation.type === 'call' && source.worker) {
        if (this.workerCalls.size > 1000) this.workerCalls.clear();
        this.workerCalls.set(observation.url, observation.time);
      }
      this.#guarded(() => this.engine.observe(observation, source));
    }
    this.#guarded(() => this.engine.settle());
    this.scripts.readServiceWorkers();
    if (observations.some(({ type }) => type === 'post-received')) this.scripts.readSenders();
  }

  setPaused(paused: boolean): void {
    this.saved.paused = this.engine.core.paused = paused;
    if (paused) this.engine.core.noteGap(SURFACES, 'Recording was paused for a time.', 'paused');
    else this.sweeper.request('all');
    this.changed();
  }

  clear(): void {
    this.engine.clear();
    this.scripts.forgetMaps();
    if (!this.saved.paused) this.engine.core.closeGap('paused');
  }

  async configure(settings: Settings): Promise<void> {
    if (JSON.stringify(settings) === JSON.stringify(this.saved.settings)) return;
    const namesChanged =
      JSON.stringify(settings.tokenNames) !== JSON.stringify(this.saved.settings.tokenNames);
    this.saved.settings = settings;
    this.engine.core.configure(settings);
    if (namesChanged) this.sweeper.request('all');
    await this.debugger.update();
  }

  async markLogout(): Promise<void> {
    this.engine.sessions.markLogout(Date.now());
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
      await runActiveChecks(this.engine.core, {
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
    await this.sweeper.noteSilent(silent);
    // Building a state is what asks for the source maps of its frames.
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
    // Saving a long audit takes longer than showing its news.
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
      // A message that only one end has reported becomes a finding by the passing of time alone.
      this.publisher.changed();
      this.#followUp.request();
    }
    // With no probe in the workers, only a sweep shows where they put a new token.
    if (tokenCount !== this.#tokensSwept && !this.debugger.isWhole) this.sweeper.request('all');
    this.#tokensSwept = tokenCount;
  }

  #state(revision: number, flushed: boolean): AuditState {
    const { id, client, paused, includesOtherTabs, facts, settings, tabs } = this.saved;
    return {
      auditId: id,
      revision,
      client,
      paused,
      stopped: this.isStopped,
      tabCount: this.tabIds.length,
      includesOtherTabs,
      needsReload: Object.values(tabs).some(({ isLate }) => isLate),
      activePlan: this.#redactedPlan(),
      activeProgress: this.#activeProgress,
      report: buildReport({
        facts,
        settings,
        tokens: this.engine.core.ledger.values,
        scripts: this.scripts.workerScripts,
        resolve: (frame) => this.scripts.resolve(frame),
        version: chrome.runtime.getManifest().version,
        now: Date.now(),
        flushed,
      }),
    };
  }

  #redactedPlan(): AuditState['activePlan'] {
    return new Redactor(this.engine.core.ledger.values).deep(planOf(this.saved.facts, this.saved.settings));
  }
}
