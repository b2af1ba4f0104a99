import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describeFileError } from '../config.js';
import type { AuditablePage } from '../drivers/driver.js';
import { messageOf, TokenTrailError } from '../errors.js';
import { hideSecrets } from '../secrets.js';
import { unlessAborted, within } from '../waiting.js';
import { findDismissal } from './controls.js';
import { describePage, quote } from './describe.js';
import type { VisitOptions } from './options.js';
import { asLibraryPage, type LibraryPage, type PageDialog } from './page.js';
import { Tab } from './tab.js';
import type { Control, Part, View } from './view.js';

const DEFAULT_TIMEOUT_MS = 60_000;
const POLL_MS = 80;
const LONGEST_POLL_MS = 400;
/** How long a page that does nothing is given to show what is awaited. */
const MAX_PATIENCE_MS = 10_000;
/** A page that polls or animates is never calm, so it counts as calm this much later. */
const RESTLESS_MS = 4_000;
const MAX_COVERS = 3;
const SCREENSHOT_MS = 5_000;

export interface Task {
  name: 'login' | 'logout';
  secrets: string[];
  /** The next thing to try when no better advice is known. */
  advice: string;
}

/** Why a step cannot go on: what was seen, then what to try next. */
export class Obstacle extends Error {}

/** Uses a page as a person would: looks, waits and presses, and follows a popup that a press has opened. */
export class Visitor {
  /** What is being done, as it reads after "while". */
  step = 'reading the page';
  /** What the page has said with `alert()`. */
  readonly messages: string[] = [];
  readonly #task: Task;
  readonly #options: VisitOptions;
  readonly #signal: AbortSignal;
  readonly #patience: number;
  readonly #tabs: Tab[] = [];
  readonly #cleanUps: (() => void)[] = [];
  #view: View | undefined;
  #outline = '';
  #changedAt = Date.now();
  #actedAt = Date.now();
  #hasPressed = false;

  /** Runs `work`. Any failure becomes an error that names the step, what was seen and what to try. */
  static async run<Result>(
    page: AuditablePage,
    task: Task,
    options: VisitOptions,
    work: (visitor: Visitor) => Promise<Result>,
  ): Promise<Result> {
    const libraryPage = asLibraryPage(page);
    const { timeout = DEFAULT_TIMEOUT_MS, signal } = options;
    signal?.throwIfAborted();
    const ending = new AbortController();
    const visitor = new Visitor(task, options, ending.signal, timeout);
    const abort = (): void => ending.abort(signal?.reason);
    const timer = timeout > 0 ? setTimeout(() => ending.abort(visitor.#lateBy(timeout)), timeout) : undefined;
    signal?.addEventListener('abort', abort);
    try {
      const working = visitor.#adopt(libraryPage).then(() => work(visitor));
      return await unlessAborted(working, ending.signal);
    } catch (error) {
      ending.abort();
      signal?.throwIfAborted();
      throw error instanceof TokenTrailError ? error : await visitor.#failure(error);
    } finally {
      clearTimeout(timer);
      ending.abort();
      signal?.removeEventListener('abort', abort);
      for (const cleanUp of visitor.#cleanUps) cleanUp();
    }
  }

  private constructor(task: Task, options: VisitOptions, signal: AbortSignal, timeout: number) {
    this.#task = task;
    this.#options = options;
    this.#signal = signal;
    this.#patience = Math.min(MAX_PATIENCE_MS, timeout / 2 || MAX_PATIENCE_MS);
  }

  /** The newest popup that is open, else the page itself. */
  get tab(): Tab {
    const tab = this.#tabs.findLast(({ page }) => !page.isClosed());
    if (!tab) throw new Obstacle('The page was closed.');
    return tab;
  }

  get isInPopup(): boolean {
    return this.tab !== this.#tabs[0];
  }

  /** The page itself, also while a popup is in front of it. */
  async viewBehind(): Promise<View | undefined> {
    return this.#tabs[0]?.view().catch(() => undefined);
  }

  /** Until the next press, no new popup is followed. */
  stayHere(): void {
    this.#hasPressed = false;
  }

  leavePopups(): void {
    this.#tabs.splice(1);
  }

  say(text: string): void {
    this.#options.onProgress?.(text);
  }

  hide(text: string): string {
    return hideSecrets(text, this.#task.secrets);
  }

  quote(text: string): string {
    return quote(text, this.#task.secrets);
  }

  describe(view: View): string {
    return describePage(view, this.#task.secrets);
  }

  /** Whether for this long there has been no request, and no change to the page's fields and controls. */
  isCalm(milliseconds: number): boolean {
    const { traffic } = this.tab;
    if (traffic.unanswered.some(({ isPage }) => isPage)) return false;
    const still = this.#view?.isBusy ? 0 : Math.min(traffic.quietFor, Date.now() - this.#changedAt);
    return still >= milliseconds || Date.now() - this.#actedAt >= milliseconds + RESTLESS_MS;
  }

  /** Whether waiting longer is of no use. A slow server gets more time than a page that does nothing. */
  isStuck(shareOfPatience = 1): boolean {
    const isAwaiting = this.tab.traffic.unanswered.some(
      ({ startedAt }) => startedAt >= this.#actedAt - 1_000,
    );
    return this.isCalm(isAwaiting ? 3 * this.#patience : this.#patience * shareOfPatience);
  }

  /** Looks at the page again and again, until `judge` gives an answer. */
  async until<Result>(
    judge: (view: View) => Result | undefined | Promise<Result | undefined>,
  ): Promise<Result> {
    for (;;) {
      const { tab } = this;
      const lookedAt = Date.now();
      const view = await tab.view().catch(() => undefined);
      // Reading a large page takes its thread, so the page gets as much time for itself.
      const pause = Math.min(Math.max(POLL_MS, Date.now() - lookedAt), LONGEST_POLL_MS);
      this.#signal.throwIfAborted();
      if (view && tab === this.tab) {
        this.#remember(view);
        const result = await judge(view);
        if (result !== undefined) return result;
      }
      await delay(pause);
    }
  }

  calmView(milliseconds: number): Promise<View> {
    return this.until((view) => (this.isCalm(milliseconds) ? view : undefined));
  }

  /** Clears away cookie notices and welcome dialogs that lie over a part. */
  async uncover(part: Part): Promise<void> {
    for (let round = 0; round < MAX_COVERS; round++) {
      const cover = (await this.tab.aim(part))?.cover;
      const dismissal = cover && findDismissal(await this.calmView(0), cover);
      if (!dismissal) return;
      this.say(`Pressing ${this.quote(dismissal.label)} on a layer that covers the page`);
      await this.tab.click(dismissal);
      this.acted();
      await this.calmView(300);
    }
  }

  /** False if the control had left the page, so that nothing was pressed. */
  async press(control: Control): Promise<boolean> {
    try {
      await this.uncover(control);
      this.#hasPressed = true;
      await this.tab.click(control);
      return true;
    } catch {
      this.#signal.throwIfAborted();
      return false;
    } finally {
      this.acted();
    }
  }

  async pressKey(key: string): Promise<void> {
    this.#hasPressed = true;
    await this.tab.pressKey(key);
    this.acted();
  }

  /** Opens a URL, or else reloads the page, and waits for the new document. */
  async load(url?: string): Promise<void> {
    const before = this.#view?.document;
    await this.tab.load(url);
    this.acted();
    await this.until((view) => view.document !== before || this.isStuck() || undefined);
  }

  /** Starts the waits afresh, as the page now has something to react to. */
  acted(): void {
    this.#actedAt = this.#changedAt = Date.now();
  }

  #remember(view: View): void {
    const parts = [...view.fields, ...view.controls].filter(({ isVisible }) => isVisible);
    const outline = `${view.url} ${view.fields.length} ${parts.length}`;
    if (view.document !== this.#view?.document) this.acted();
    else if (outline !== this.#outline) this.#changedAt = Date.now();
    this.#outline = outline;
    this.#view = view;
  }

  async #adopt(page: LibraryPage): Promise<void> {
    // A popup that opens by itself is an advertisement, not the way to log in.
    const onPopup = (popup: LibraryPage | null): void => {
      if (!popup || !this.#hasPressed) return;
      this.acted();
      this.#adopt(popup).catch(() => undefined);
    };
    const onDialog = (dialog: PageDialog): void => {
      if (dialog.type() === 'alert') this.messages.push(dialog.message());
      const agrees = dialog.type() === 'beforeunload' || (this.#task.name === 'logout' && this.#hasPressed);
      (agrees ? dialog.accept() : dialog.dismiss()).catch(() => undefined);
    };
    page.on('popup', onPopup);
    page.on('dialog', onDialog);
    this.#cleanUps.push(() => {
      page.off('popup', onPopup);
      page.off('dialog', onDialog);
    });
    const tab = await Tab.open(page, this.#signal);
    if (this.#signal.aborted || (this.#tabs.length > 0 && !this.#hasPressed)) return tab.close();
    this.#cleanUps.push(() => tab.close());
    this.#tabs.push(tab);
  }

  #lateBy(timeout: number): Obstacle {
    const seen = this.#view ? this.describe(this.#view) : 'The page did not answer.';
    return new Obstacle(`It did not end within ${timeout} ms. ${seen} Raise --timeout. ${this.#task.advice}`);
  }

  async #failure(error: unknown): Promise<TokenTrailError> {
    const { name, advice } = this.#task;
    const problem =
      error instanceof Obstacle
        ? error.message
        : `The browser said ${this.quote(messageOf(error))}. ${advice}`;
    // It has no `cause`, which could hold what was typed.
    return new TokenTrailError(
      `${name}-failed`,
      `The ${name} failed while ${this.step}. ${problem} ${await this.#saveScreenshot()}`,
    );
  }

  async #saveScreenshot(): Promise<string> {
    const file = this.#options.screenshot;
    if (!file) return 'To see the page, add --screenshot page.png.';
    try {
      const image = await within(
        SCREENSHOT_MS,
        this.tab.screenshot(this.#task.secrets),
        () => new Error('it took too long'),
      );
      await mkdir(dirname(file), { recursive: true });
      await writeFile(file, image);
      return `A screenshot is in ${file}.`;
    } catch (error) {
      return `No screenshot was saved: ${describeFileError(error).replace(/\.$/, '')}.`;
    }
  }
}
