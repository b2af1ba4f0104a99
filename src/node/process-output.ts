import { AsyncLocalStorage } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { within } from './waiting.js';

const MOST_CHARACTERS = 64_000;
const CLOSE_MS = 1_000;

export interface Ending {
  stderr: string;
  /** Such as "exit code 1" or "SIGTRAP". Undefined if the process never started, or still runs. */
  status?: string | undefined;
}

/**
 * Keeps what a library's child process writes to stderr. When a browser on a pipe dies at its start, Puppeteer
 * says only "Target closed" and gives no access to the process, so it is taken from Node's own announcement.
 */
export class ProcessOutput {
  #stderr = '';
  #closed: Promise<string> | undefined;

  /** Listens to the first process that `start` spawns. Those of parallel callers are left alone. */
  async record<Result>(start: () => Promise<Result>): Promise<Result> {
    const caller = new AsyncLocalStorage<true>();
    const onProcess = (message: unknown): void => {
      const child = (message as { process: ChildProcess }).process;
      if (caller.getStore()) child.once('spawn', () => this.#listen(child));
    };
    subscribe('child_process', onProcess);
    try {
      return await caller.run(true, start);
    } finally {
      unsubscribe('child_process', onProcess);
      caller.disable();
    }
  }

  /** Waits briefly for the process to close, as its last lines can arrive after the library's error. */
  async ending(): Promise<Ending> {
    const status =
      this.#closed &&
      (await within(CLOSE_MS, this.#closed, () => new Error('still runs')).catch(() => undefined));
    return { stderr: this.#stderr, status };
  }

  #listen(child: ChildProcess): void {
    if (this.#closed) return;
    child.stderr?.on('data', (chunk) => (this.#stderr = `${this.#stderr}${chunk}`.slice(-MOST_CHARACTERS)));
    this.#closed = new Promise((resolve) =>
      child.once('close', (code, signal) => resolve(signal ?? `exit code ${code}`)),
    );
  }
}
