import type { Engine } from '../core/engine/engine.js';
import type { AuditEvent, Take } from '../core/engine/events.js';
import { parseStack } from '../core/report/stacks.js';
import type { ScriptReader } from './script-reader.js';
import { Job, pause, within } from './timing.js';

/** How long a report waits for the search. If an entry is not decrypted by then, its checklist items are "not tested". */
const WAIT_MS = 8000;

interface FinderHost {
  isStopped: boolean;
  engine: Engine;
  scripts: ScriptReader;
  take: Take;
}

/** Drives the search for the key of stored ciphertext, in slices, so that the audit goes on meanwhile. */
export class KeyFinder {
  readonly #host: FinderHost;
  readonly #job = new Job(() => this.#search(), { delayMs: 50, restFactor: 4 });
  #isSearching = false;
  #isWanted = false;

  constructor(host: FinderHost) {
    this.#host = host;
  }

  request(): void {
    this.#isWanted = true;
    if (!this.#isSearching) this.#job.request();
  }

  /** Searches now, also in scripts that were loaded since. Returns whether there was anything to open. */
  async finish(): Promise<boolean> {
    if (this.#host.engine.facts.unreadable.length === 0) return false;
    this.#job.request();
    await within(WAIT_MS, this.#job.finish());
    return true;
  }

  async #search(): Promise<void> {
    const host = this.#host;
    const { unreadable } = host.engine.facts;
    for (const origin of new Set(unreadable.map((data) => data.origin))) {
      const writers = unreadable
        .flatMap((data) => (data.origin === origin ? parseStack(data.stack, () => undefined) : []))
        .map(({ url }) => url);
      const texts = await host.scripts.readForKeys(origin, writers);
      this.#take({ type: 'key-scripts', origin, texts });
    }
    while (this.#isWanted && !host.isStopped) {
      this.#isWanted = false;
      this.#take({ type: 'try-keys' });
      await pause(0);
    }
  }

  /** A request that comes from the running search continues it, and starts no new one. */
  #take(event: AuditEvent): void {
    if (this.#host.isStopped) return;
    this.#isSearching = true;
    this.#host.take(event);
    this.#isSearching = false;
  }
}
