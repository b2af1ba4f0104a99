import type { Source, WorkerSource } from '../../core/facts.js';
import { messageOf } from '../command-error.js';
import { isReachableById } from '../injection.js';
import type { SavedAudit } from '../saved-audits.js';
import { ignoreFailure, pause, within } from '../timing.js';
import { AUTO_ATTACH, send, type Debuggee } from './protocol.js';
import { RunningFrames, type Connect } from './running-frames.js';
import { TargetOrigins } from './target-origins.js';
import { noteGap, WORKER_SURFACES, WorkerProbes, type Reporter } from './workers.js';

const LOST_SURFACES = [...WORKER_SURFACES, 'postMessage'] as const;
const LOSS = 'code inside workers and the target origin of postMessage';
const FIRST_RETRY_MS = 250;
const SLOWEST_RETRY_MS = 2000;
const SETUP_MS = 3000;
const ARMING_MS = 1000;
const WORKER_TYPES: Record<string, WorkerSource['type'] | undefined> = {
  service_worker: 'service',
  worker: 'dedicated',
  shared_worker: 'shared',
};

interface Attachment {
  sessionId: string;
  waitingForDebugger: boolean;
  targetInfo: { targetId: string; type: string; url: string };
}

interface DebuggerHost extends Reporter {
  ingest(batch: string, source: Source): void;
  connect: Connect;
  /** A service worker has started or been updated. */
  workerStarted(): void;
}

/** The debugger of one audit. Chrome can throw it out at any time, so no other sensor depends on it. */
export class DebuggerSensor {
  readonly workers: WorkerProbes;
  readonly #saved: SavedAudit;
  readonly #host: DebuggerHost;
  readonly #targetOrigins: TargetOrigins;
  readonly #runningFrames: RunningFrames;
  /** For each attached tab, the sessions of the cross-site frames that were running before. */
  readonly #attached = new Map<number, Debuggee[]>();
  readonly #retries = new Map<number, ReturnType<typeof setTimeout>>();
  #stopped = false;

  constructor(saved: SavedAudit, host: DebuggerHost) {
    this.#saved = saved;
    this.#host = host;
    this.workers = new WorkerProbes(host, saved.workers);
    this.#targetOrigins = new TargetOrigins(`tokentrail${saved.id.replaceAll('-', '')}`);
    this.#runningFrames = new RunningFrames(host.connect);
  }

  get isWanted(): boolean {
    return this.#saved.settings.debugger && !this.#saved.debuggerCancelled && !this.#stopped;
  }

  /** Whether every worker of the audit's tabs is being watched from inside. */
  get isWhole(): boolean {
    return this.#tabIds().every((tabId) => this.#attached.has(tabId));
  }

  owns(debuggee: Debuggee): boolean {
    return this.#tabOf(debuggee) !== undefined || this.workers.sessionOf(debuggee) !== undefined;
  }

  /** A report must not say "watched" in the moment between a detachment and the first retry. */
  async retryNow(): Promise<void> {
    if (this.isWanted)
      await Promise.all(
        this.#tabIds().map((tabId) => this.#attach(tabId, this.#retries.has(tabId) ? FIRST_RETRY_MS : 0)),
      );
  }

  standAside(origin: string): void {
    this.#targetOrigins.rest();
    noteGap(
      this.#host,
      ['postMessage'],
      `${origin} posted a burst of messages. They were all searched, but their target origins were not all read.`,
    );
  }

  sendToTab(tabId: number, method: string): Promise<unknown> {
    return send(this.#debuggeeOf(tabId), method);
  }

  /** Brings the attachments in line with the audit's tabs and settings. */
  async update(): Promise<void> {
    if (!this.#saved.settings.debugger) {
      // Turning the setting off and on is how the user takes a cancellation back.
      this.#saved.debuggerCancelled = false;
      noteGap(this.#host, LOST_SURFACES, `The debugger is turned off, so ${LOSS} are not seen.`, 'debugger');
    }
    if (!this.isWanted) return this.#detachAll();
    await Promise.all(this.#tabIds().map((tabId) => this.#attach(tabId)));
  }

  async injectInto(tabId: number): Promise<void> {
    const frames = this.#attached.get(tabId);
    if (!frames) return;
    const sessions = [this.#debuggeeOf(tabId), ...frames.splice(0)];
    await Promise.all(
      sessions.map((debuggee) => within(SETUP_MS, this.#runningFrames.inject(debuggee, tabId))),
    );
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#detachAll();
  }

  onEvent(debuggee: Debuggee, method: string, params: unknown): void {
    this.#targetOrigins.onEvent(debuggee, method, params);
    switch (method) {
      case 'Runtime.bindingCalled': {
        const { name, payload } = params as { name: string; payload: string };
        const session = this.workers.sessionOf(debuggee);
        if (this.#runningFrames.receive(name, payload) || !session) return;
        const batch = this.workers.join(session, payload);
        if (batch === undefined) return;
        return this.#host.ingest(batch, {
          origin: session.origin,
          url: session.source.url,
          worker: session.source,
        });
      }
      case 'Page.frameNavigated':
        return this.#runningFrames.drop({ frameId: (params as { frame: { id: string } }).frame.id });
      case 'Target.attachedToTarget':
        return this.#onAttached(debuggee, params as Attachment);
      case 'Target.detachedFromTarget': {
        const child = { ...debuggee, sessionId: (params as Attachment).sessionId };
        this.#targetOrigins.forget(child);
        return this.workers.detached(child);
      }
      case 'Inspector.targetReloadedAfterCrash':
        return this.workers.restarted(debuggee);
      case 'Inspector.targetCrashed':
        return this.workers.stopped(debuggee);
    }
  }

  async onDetach(debuggee: Debuggee, reason: string): Promise<void> {
    const tabId = this.#tabOf(debuggee);
    this.workers.detached(debuggee);
    this.#targetOrigins.forget(debuggee);
    if (tabId !== undefined) {
      this.#attached.delete(tabId);
      this.#runningFrames.drop({ tabId });
    }
    if (reason === 'canceled_by_user') {
      this.#saved.debuggerCancelled = true;
      noteGap(
        this.#host,
        LOST_SURFACES,
        `The user cancelled the debugger, so ${LOSS} are no longer seen.`,
        'debugger',
      );
      return this.#detachAll();
    }
    if (tabId !== undefined) this.#retry(tabId, FIRST_RETRY_MS);
  }

  #tabIds(): number[] {
    return Object.keys(this.#saved.tabs).map(Number);
  }

  #debuggeeOf(tabId: number): Debuggee {
    const targetId = this.#saved.tabs[tabId]?.targetId;
    return targetId ? { targetId } : { tabId };
  }

  #tabOf({ tabId, targetId }: Debuggee): number | undefined {
    return this.#tabIds().find(
      (id) => id === tabId || (targetId !== undefined && this.#saved.tabs[id]?.targetId === targetId),
    );
  }

  #onAttached(
    parent: Debuggee,
    { sessionId, waitingForDebugger, targetInfo: { targetId, type, url } }: Attachment,
  ): void {
    const debuggee = { ...parent, sessionId };
    const workerType = WORKER_TYPES[type];
    if (workerType && !url.startsWith('chrome-extension:')) {
      this.workers.attached(
        debuggee,
        targetId,
        { url, type: workerType },
        this.#saved.facts.appOrigins[0] ?? 'null',
        waitingForDebugger,
      );
      if (workerType === 'service') this.#host.workerStarted();
      return;
    }
    if (type === 'iframe') {
      if (!waitingForDebugger) this.#attached.get(this.#tabOf(parent) ?? -1)?.push(debuggee);
      void ignoreFailure(this.#prepare(debuggee));
    }
    // A page posts to its frame as soon as that has loaded, so the frame waits for the page's breakpoint.
    void within(ARMING_MS, this.#targetOrigins.armed(parent)).then(() =>
      ignoreFailure(send(debuggee, 'Runtime.runIfWaitingForDebugger')),
    );
  }

  #prepare(debuggee: Debuggee): Promise<unknown> {
    return Promise.all([
      send(debuggee, 'Target.setAutoAttach', AUTO_ATTACH),
      this.#targetOrigins.prepare(debuggee),
    ]);
  }

  async #attach(tabId: number, retryMs = 0): Promise<void> {
    const entry = this.#saved.tabs[tabId];
    if (!this.isWanted || this.#attached.has(tabId) || !entry) return;
    this.#attached.set(tabId, []);
    try {
      if (entry.incognito && !entry.targetId && !(await isReachableById(tabId)))
        entry.targetId = await targetOf(tabId);
      await chrome.debugger.attach(this.#debuggeeOf(tabId), '1.3');
      // A busy page answers late, which is no refusal.
      await Promise.race([this.#prepare(this.#debuggeeOf(tabId)), pause(SETUP_MS)]);
    } catch (error) {
      // An attachment outlives the extension's worker.
      if (!messageOf(error).includes('already attached'))
        return this.#onRefused(tabId, retryMs, messageOf(error));
    }
    if (!this.isWanted) return this.#detachAll();
    if (this.#attached.has(tabId) && (retryMs > 0 || this.#saved.facts.gaps.debugger)) {
      const cause =
        retryMs > 0
          ? " (Chrome detaches it for another extension's frame, or a page closed to extensions)"
          : '';
      noteGap(
        this.#host,
        LOST_SURFACES,
        `The debugger was detached for a time${cause}. Until it was back, ${LOSS} were not seen.`,
        'debugger',
      );
    }
  }

  async #onRefused(tabId: number, retryMs: number, message: string): Promise<void> {
    this.#attached.delete(tabId);
    // Closing a tab also detaches the debugger.
    if (!(await targetOf(tabId)) || !this.#saved.tabs[tabId]) return;
    const cause = message.includes('chrome-extension')
      ? "Another extension's frame in the page keeps the debugger out"
      : `Chrome refuses the debugger (${message.replace(/\.$/, '')})`;
    noteGap(this.#host, LOST_SURFACES, `${cause}, so ${LOSS} are not fully seen.`, 'debugger');
    for (const { url } of Object.values(this.#saved.facts.serviceWorkers))
      this.workers.attachByUrl({ url, type: 'service' });
    this.#retry(tabId, Math.max(retryMs, FIRST_RETRY_MS));
  }

  #retry(tabId: number, delay: number): void {
    clearTimeout(this.#retries.get(tabId));
    const next = Math.min(Math.max(delay * 2, FIRST_RETRY_MS), SLOWEST_RETRY_MS);
    this.#retries.set(
      tabId,
      setTimeout(() => void this.#attach(tabId, next), delay),
    );
  }

  async #detachAll(): Promise<void> {
    for (const timer of this.#retries.values()) clearTimeout(timer);
    await this.workers.stop();
    this.#attached.clear();
    await Promise.all(
      this.#tabIds().map((tabId) => ignoreFailure(chrome.debugger.detach(this.#debuggeeOf(tabId)))),
    );
  }
}

async function targetOf(tabId: number): Promise<string | undefined> {
  return (await chrome.debugger.getTargets()).find((target) => target.tabId === tabId)?.id;
}
