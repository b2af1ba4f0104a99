export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** The promise's value, or undefined if it fails or takes longer than `ms`. */
export function within<Value>(ms: number, promise: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), ms);
    void promise.then(resolve, () => resolve(undefined)).finally(() => clearTimeout(timer));
  });
}

/** For calls that fail when a tab or frame has gone, which is no error. */
export const ignoreFailure = (promise: Promise<unknown>): Promise<void> => promise.then(nothing, nothing);

function nothing(): void {}

/**
 * Runs a job soon after it is asked for, never twice at once, and rests between runs in proportion to what
 * the last one cost. So a cheap job is prompt, and a costly one cannot take over.
 */
export class Job {
  readonly #work: () => Promise<void> | void;
  readonly #delayMs: number;
  readonly #restFactor: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #running: Promise<void> | undefined;
  #wanted = false;
  #restUntil = 0;

  constructor(
    work: () => Promise<void> | void,
    { delayMs, restFactor }: { delayMs: number; restFactor: number },
  ) {
    this.#work = work;
    this.#delayMs = delayMs;
    this.#restFactor = restFactor;
  }

  /** A run has been asked for, and the pause after the last one is over. */
  get isDue(): boolean {
    return this.#wanted && Date.now() >= this.#restUntil;
  }

  request(): void {
    this.#wanted = true;
    if (this.#running || this.#timer !== undefined) return;
    this.#timer = setTimeout(() => void this.#run(), Math.max(this.#delayMs, this.#restUntil - Date.now()));
  }

  /** Runs now whatever has been asked for. */
  async finish(): Promise<void> {
    await this.#running;
    await (this.#running ?? (this.#wanted ? this.#run() : undefined));
  }

  cancel(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#wanted = false;
  }

  #run(): Promise<void> {
    this.cancel();
    const started = Date.now();
    this.#running = Promise.resolve()
      .then(this.#work)
      .finally(() => {
        this.#running = undefined;
        this.#restUntil = Date.now() + (Date.now() - started) * this.#restFactor;
        if (this.#wanted) this.request();
      });
    return this.#running;
  }
}

/** Work that runs by itself, and that a report has to wait for. A failure only ends it. */
export class PendingWork {
  readonly #running = new Set<Promise<void>>();

  add(work: Promise<unknown>): void {
    const tracked: Promise<void> = ignoreFailure(work).finally(() => this.#running.delete(tracked));
    this.#running.add(tracked);
  }

  async idle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
  }
}
