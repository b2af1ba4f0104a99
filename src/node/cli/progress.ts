import { plural } from '../../core/formats/wording.js';
import type { AuditState } from '../../core/schema/protocol.js';
import { oneLine, printNote, styleFor } from './terminal.js';

const TICK_MS = 250;
const LOG_INTERVAL_MS = 10_000;
const CLEAR_LINE = '\r\u001B[K';

/** One line that rewrites itself on a terminal. In a log: a line for each step, and one every ten seconds. */
export class Progress {
  readonly #isQuiet: boolean;
  readonly #isLive = process.stderr.isTTY && process.env.TERM !== 'dumb';
  readonly #startedAt = Date.now();
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();
  #step = '';
  #loggedAt = 0;
  #audit: { state: AuditState } | undefined;

  constructor(isQuiet = false) {
    this.#isQuiet = isQuiet;
  }

  follow(audit: { state: AuditState }): void {
    this.#audit = audit;
  }

  step(text: string): void {
    this.#step = text;
    this.#show(text);
  }

  /** A line that stays on the screen, unlike a step. */
  detail(text: string): void {
    if (!this.#isQuiet) this.note(text);
  }

  note(text: string): void {
    this.#clear();
    printNote(text);
  }

  end(): void {
    clearInterval(this.#timer);
    this.#clear();
  }

  #tick(): void {
    if (!this.#step || (!this.#isLive && Date.now() - this.#loggedAt < LOG_INTERVAL_MS)) return;
    const state = this.#audit?.state;
    const facts = [
      `${Math.round((Date.now() - this.#startedAt) / 1000)} s`,
      ...(state
        ? [plural(state.report.tokens.length, 'token'), plural(state.report.findings.length, 'finding')]
        : []),
    ];
    this.#show(`${state?.activeProgress ?? this.#step} (${facts.join(', ')})`);
  }

  #show(text: string): void {
    this.#loggedAt = Date.now();
    if (this.#isQuiet) return;
    if (!this.#isLive) return printNote(text);
    const { palette, width } = styleFor(process.stderr);
    process.stderr.write(CLEAR_LINE + palette.dim(oneLine(text).slice(0, width - 1)));
  }

  #clear(): void {
    if (this.#isLive && !this.#isQuiet) process.stderr.write(CLEAR_LINE);
  }
}
