import type { AuditState } from '../core/schema/protocol.js';
import { TokenChanges, type StateChanges } from '../core/token-changes.js';
import { ignoreFailure, Job, pause } from './timing.js';

const LONG_POLL_MS = 20_000;

/** Builds an audit's state when it has changed, for those who watch it and for the toolbar badge. */
export class Publisher {
  /** Only the panel asks for changes, so an audit that Node alone watches does not pay for them. */
  #tokenChanges: TokenChanges | undefined;
  /** It starts from the clock, so it still grows when the extension's worker is restarted. */
  #revision = Date.now() * 1000;
  #state: AuditState | undefined;
  readonly #build: (revision: number, flushed: boolean) => AuditState;
  readonly #tabIds: () => number[];
  readonly #watchers = new Set<() => void>();
  readonly #publish = new Job(() => this.#notify(), { delayMs: 5, restFactor: 6 });
  #badge: string | undefined;

  constructor(build: (revision: number, flushed: boolean) => AuditState, tabIds: () => number[]) {
    this.#build = build;
    this.#tabIds = tabIds;
  }

  changed(): void {
    this.#revision++;
    this.#publish.request();
  }

  current(): AuditState {
    return this.#state?.revision === this.#revision ? this.#state : this.#rebuild(false);
  }

  /** The state once every sensor has been flushed. */
  flushed(): AuditState {
    this.changed();
    return this.#rebuild(true);
  }

  async watch(after: number): Promise<AuditState> {
    if (this.#state && this.#state.revision > after) return after > 0 ? this.#state : this.current();
    await new Promise<void>((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        this.#watchers.delete(done);
        resolve();
      };
      const timer = setTimeout(done, LONG_POLL_MS);
      this.#watchers.add(done);
      if (this.#revision > after) this.#publish.request();
    });
    return this.current();
  }

  changesSince(after: number, state: AuditState): StateChanges {
    if (!this.#tokenChanges) (this.#tokenChanges = new TokenChanges()).note(state);
    return this.#tokenChanges.since(after, state);
  }

  /** Lets a state that is about to be published go out ahead of other work. */
  async goFirst(): Promise<void> {
    if (this.#watchers.size === 0 || !this.#publish.isDue) return;
    await ignoreFailure(this.#publish.finish());
    await pause(0);
  }

  /** Chrome clears a tab's badge when the tab navigates. */
  repaint(): void {
    this.#badge = undefined;
    this.#publish.request();
  }

  end(): void {
    this.#notify();
    this.#publish.cancel();
  }

  #rebuild(flushed: boolean): AuditState {
    this.#state = this.#build(this.#revision, flushed);
    this.#tokenChanges?.note(this.#state);
    return this.#state;
  }

  #notify(): void {
    const { stopped, report } = this.current();
    for (const watcher of this.#watchers) watcher();
    const count = report.findings.length;
    const text = stopped ? '' : count > 999 ? '999+' : String(count);
    const color = report.findings.some(({ severity }) => severity !== 'info' && severity !== 'low')
      ? '#b3261e'
      : '#5f6368';
    if (text + color === this.#badge) return;
    this.#badge = text + color;
    for (const tabId of this.#tabIds()) {
      void ignoreFailure(chrome.action.setBadgeText({ tabId, text }));
      void ignoreFailure(chrome.action.setBadgeBackgroundColor({ tabId, color }));
    }
  }
}
