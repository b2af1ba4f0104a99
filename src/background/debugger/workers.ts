import type { Take } from '../../core/engine/events.js';
import type { WorkerSource } from '../../core/facts.js';
import type { Surface } from '../../core/schema/terms.js';
import { originOf, withoutQuery } from '../../core/urls.js';
import { readBundle } from '../injection.js';
import type { WorkerSession } from '../saved-audits.js';
import { ignoreFailure, pause, PendingWork, within } from '../timing.js';
import { AUTO_ATTACH, send, sessionKey, uniqueName, type Debuggee, type Evaluated } from './protocol.js';
import { workerScript } from './scripts.js';

/** What only the probe inside a worker can see of that worker. */
export const WORKER_SURFACES: readonly Surface[] = [
  'serviceWorker',
  'indexedDB',
  'cacheStorage',
  'console',
  'request',
  'response',
];

type LinkAnswer = 'done' | 'busy' | 'silent';

const DRAIN_MS = 2000;
const FIND_ATTEMPTS = 40;

export interface Reporter {
  take: Take;
  /** The audit's state should be saved and published. */
  changed(): void;
}

export function noteGap(host: Reporter, surfaces: readonly Surface[], reason: string, key?: string): void {
  host.take({ type: 'gap', surfaces, reason, key });
}

/** Runs the probe in the workers of one audit. */
export class WorkerProbes {
  readonly #host: Reporter;
  readonly #sessions: Record<string, WorkerSession>;
  readonly #starting = new PendingWork();
  /** The first parts of a batch that is too large for one message. */
  readonly #heads = new WeakMap<WorkerSession, string>();

  constructor(host: Reporter, sessions: Record<string, WorkerSession>) {
    this.#host = host;
    this.#sessions = sessions;
  }

  sessionOf(debuggee: Debuggee): WorkerSession | undefined {
    return this.#sessions[sessionKey(debuggee)];
  }

  /** The batch that `payload` is or completes. A part starts with "+", and the last part with "=". */
  join(session: WorkerSession, payload: string): string | undefined {
    if (payload.startsWith('{')) return payload;
    const text = (this.#heads.get(session) ?? '') + payload.slice(1);
    const isLast = payload.startsWith('=');
    this.#heads.set(session, isLast ? '' : text);
    return isLast ? text : undefined;
  }

  /** Always lets the worker run, whatever else fails. */
  attached(
    debuggee: Debuggee,
    targetId: string,
    source: WorkerSource,
    fallbackOrigin: string,
    isStarting = false,
  ): void {
    const origin = originOf(source.url) === 'null' ? fallbackOrigin : originOf(source.url);
    const session: WorkerSession = { debuggee, targetId, source, origin, probed: false };
    // Each tab of the audit attaches to a service worker, and one probe in it is enough.
    const hasProbe = Object.values(this.#sessions).some((each) => each.targetId === targetId && each.probed);
    this.#sessions[sessionKey(debuggee)] = session;
    if (hasProbe) void ignoreFailure(send(debuggee, 'Runtime.runIfWaitingForDebugger'));
    else this.#probe(session, isStarting);
  }

  /** A service worker that Chrome stopped starts again in the same session, without the probe. */
  restarted(debuggee: Debuggee): void {
    const session = this.sessionOf(debuggee);
    if (session?.probed) this.#probe(session, true);
    else void ignoreFailure(send(debuggee, 'Runtime.runIfWaitingForDebugger'));
  }

  stopped(debuggee: Debuggee): void {
    const session = this.sessionOf(debuggee);
    if (session) session.linkId = undefined;
  }

  /** Forgets one session or, given a debuggee with no session id, all that hang on it. */
  detached({ tabId, targetId, sessionId }: Debuggee): void {
    for (const [key, session] of Object.entries(this.#sessions)) {
      const { debuggee } = session;
      if (
        debuggee.tabId !== tabId ||
        debuggee.targetId !== targetId ||
        (sessionId && debuggee.sessionId !== sessionId)
      )
        continue;
      delete this.#sessions[key];
      const heir =
        session.probed && Object.values(this.#sessions).find((each) => each.targetId === session.targetId);
      if (heir) this.#probe(heir, false);
    }
  }

  /** Shared workers are never attached automatically, nor service workers once the tab's debugger is gone. */
  attachByUrl(source: WorkerSource): void {
    if (Object.values(this.#sessions).some((each) => each.source.url === source.url)) return;
    this.#starting.add(this.#findAndAttach(source));
  }

  /** Collects what the probes can send right now. Unlike `drain`, it cuts no running read short. */
  async catchUp(): Promise<void> {
    await within(DRAIN_MS, this.#starting.idle());
    await Promise.all(Object.values(this.#sessions).map((session) => this.#callLink(session, 'drain')));
  }

  async drain(): Promise<void> {
    await within(DRAIN_MS, this.#starting.idle());
    const drains = Object.values(this.#sessions).map(async (session) => {
      const deadline = Date.now() + DRAIN_MS;
      let answer: LinkAnswer;
      while ((answer = await this.#callLink(session, 'drain')) === 'busy' && Date.now() < deadline)
        await pause(5);
      if (answer === 'busy') await this.#callLink(session, 'giveUp');
      // A worker that has stopped or ended answers nothing, and holds nothing either.
      const isSilent = answer === 'silent' && session.linkId && this.sessionOf(session.debuggee);
      const name = withoutQuery(session.source.url);
      if (!isSilent) return this.#host.take({ type: 'gap-closed', key: `silent:${name}` });
      const reason = `The worker ${name} is busy or paused, so what it did last may be missing.`;
      noteGap(this.#host, WORKER_SURFACES, reason, `silent:${name}`);
    });
    await Promise.all(drains);
  }

  async stop(): Promise<void> {
    const sessions = Object.entries(this.#sessions);
    await Promise.all(sessions.map(([, session]) => this.#callLink(session, 'uninstall')));
    for (const [key, { debuggee }] of sessions) {
      delete this.#sessions[key];
      if (debuggee.targetId && !debuggee.sessionId) await ignoreFailure(chrome.debugger.detach(debuggee));
    }
  }

  async #callLink(
    { debuggee, linkId }: WorkerSession,
    method: 'drain' | 'giveUp' | 'uninstall',
  ): Promise<LinkAnswer> {
    if (!linkId) return 'done';
    const call = send<Evaluated>(debuggee, 'Runtime.callFunctionOn', {
      objectId: linkId,
      functionDeclaration: `function () { return this.${method}(); }`,
    }).then(
      ({ result }): LinkAnswer => (result.value === true ? 'busy' : 'done'),
      // The worker has gone.
      (): LinkAnswer => 'done',
    );
    return (await within(DRAIN_MS / 2, call)) ?? 'silent';
  }

  /** `isStarting`: Chrome has said that it holds the worker before its first line. */
  #probe(session: WorkerSession, isStarting: boolean): void {
    session.probed = true;
    const { debuggee, source } = session;
    const inject = async (): Promise<void> => {
      const name = uniqueName();
      const expression = workerScript(await readBundle('probe'), name, {
        surfaces: WORKER_SURFACES,
        name: withoutQuery(source.url),
        expectsPause: isStarting && source.type === 'service',
      });
      // A paused worker answers nothing until it runs, so these must not wait for each other.
      void ignoreFailure(send(debuggee, 'Runtime.addBinding', { name }));
      const evaluated = send(debuggee, 'Runtime.evaluate', { expression, silent: true, disableBreaks: true });
      if (source.type === 'dedicated')
        void ignoreFailure(send(debuggee, 'Target.setAutoAttach', AUTO_ATTACH));
      void ignoreFailure(send(debuggee, 'Runtime.runIfWaitingForDebugger'));
      const { result, exceptionDetails } = (await evaluated) as {
        result: { objectId?: string };
        exceptionDetails?: object;
      };
      if (exceptionDetails)
        noteGap(
          this.#host,
          WORKER_SURFACES,
          `TokenTrail could not watch inside the worker ${withoutQuery(source.url)}.`,
        );
      else session.linkId = result.objectId;
      this.#host.changed();
    };
    this.#starting.add(inject());
  }

  async #findAndAttach(source: WorkerSource): Promise<void> {
    const name = withoutQuery(source.url);
    const attempts = source.type === 'shared' ? FIND_ATTEMPTS : 1;
    if (source.type === 'shared') {
      noteGap(
        this.#host,
        WORKER_SURFACES.slice(1),
        `The shared worker ${name} was not watched from its first line: Chrome does not pause shared workers for extensions.`,
      );
    }
    for (let attempt = 0; attempt < attempts; attempt++) {
      const targets = (await chrome.debugger.getTargets()).filter(
        ({ url, tabId }) => url === source.url && tabId === undefined,
      );
      // Several are the same script in several browser contexts, and nothing tells which is this audit's.
      if (targets.length > 1) return;
      const targetId = targets[0]?.id;
      if (targetId) {
        await chrome.debugger.attach({ targetId }, '1.3');
        return this.attached({ targetId }, targetId, source, originOf(source.url));
      }
      await pause(25);
    }
  }
}
