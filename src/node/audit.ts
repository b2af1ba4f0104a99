import { setTimeout as delay } from 'node:timers/promises';
import type { Page } from 'puppeteer-core';
import { staleEntries } from '../core/baseline.js';
import type { AuditState, Command } from '../core/schema/protocol.js';
import type { Finding, Report } from '../core/schema/report.js';
import type { AuditablePage } from './drivers/driver.js';
import { identify } from './drivers/index.js';
import { messageOf, TokenTrailError } from './errors.js';
import { COMMAND_TIMEOUT_MS, extensionIn, type Extension } from './extension.js';
import { FindingStream } from './finding-stream.js';
import { withActiveOptions, type ActiveCheckOptions, type ResolvedOptions } from './options.js';
import { requiredLoginError } from './require-login.js';
import { within } from './waiting.js';

/** The pause between `watch` commands. Each answer is a whole report, which is costly on a busy page. */
const WATCH_INTERVAL_MS = 25;
/** A callback may itself wait for `stop()`, so `stop()` waits for it only this long. */
const CALLBACK_WAIT_MS = 1000;

/** A running audit. Iterate it with `for await` to get each finding as it appears, until `stop()`. */
export interface Audit extends AsyncIterable<Finding> {
  /** Scans the page's storage one last time, ends the audit and returns the report. Later calls give the same report. */
  stop(): Promise<Report>;
  /** Scans the page's storage, returns the report so far and goes on auditing. */
  report(): Promise<Report>;
  /** Adds another tab of the same browser. Popups of an audited tab join by themselves. */
  addPage(page: AuditablePage): Promise<void>;
  /** Says that the user has just logged out. Waits a moment, checks whether any token is left, and returns the report. */
  markLogout(): Promise<Report>;
  /**
   * Repeats some of the app's own requests, to learn whether a leaked value opens the account and whether old tokens
   * still work. This can end the login session.
   */
  runActiveChecks(options?: ActiveCheckOptions): Promise<Report>;
}

/** The default export of a module for `--script`. The page is already at the URL. */
export type Journey = (tools: { page: Page; audit: Audit }) => unknown;

export class RunningAudit implements Audit {
  readonly #extension: Extension;
  readonly #options: ResolvedOptions;
  readonly #stream = new FindingStream();
  readonly #callbacks: Promise<void>[] = [];
  readonly #callbackErrors = new Set<string>();
  #state: AuditState;
  #stopping: Promise<Report> | undefined;
  #runsActiveChecks = false;

  static async start(page: AuditablePage, options: ResolvedOptions): Promise<RunningAudit> {
    const { driver, targetId, browserContextId } = await identify(page);
    const extension = extensionIn(driver);
    await extension.decoys.protect(browserContextId);
    const { settings } = options;
    const { state } = await extension.send({ type: 'start', tab: { targetId }, settings, client: 'node' });
    return new RunningAudit(extension, state, options);
  }

  private constructor(extension: Extension, state: AuditState, options: ResolvedOptions) {
    this.#extension = extension;
    this.#options = options;
    this.#state = state;
    this.#accept(state);
    void this.#watch();
  }

  /** The newest state that the extension has sent. Reading it sends no command. */
  get state(): AuditState {
    return this.#state;
  }

  stop(): Promise<Report> {
    this.#stopping ??= this.#finish();
    return this.#stopping;
  }

  report(): Promise<Report> {
    return this.#stopping ?? this.#ask({ type: 'report', auditId: this.#id });
  }

  async addPage(page: AuditablePage): Promise<void> {
    this.#assertRunning('addPage');
    const { driver, targetId, browserContextId } = await identify(page);
    if (extensionIn(driver) !== this.#extension) {
      throw new TokenTrailError(
        'bad-input',
        'addPage() takes a page of the same browser as the audited one.',
      );
    }
    await this.#extension.decoys.protect(browserContextId);
    await this.#ask({ type: 'add-tab', auditId: this.#id, tab: { targetId } });
  }

  async markLogout(): Promise<Report> {
    this.#assertRunning('markLogout');
    return this.#ask({ type: 'mark-logout', auditId: this.#id });
  }

  async runActiveChecks(options: ActiveCheckOptions = {}): Promise<Report> {
    this.#assertRunning('runActiveChecks');
    const settings = withActiveOptions(this.#options.settings, options);
    if (this.#runsActiveChecks) throw new TokenTrailError('failed', 'The active checks are already running.');
    this.#runsActiveChecks = true;
    try {
      // Every run sets its own origins, so consent given for one does not carry over to the next.
      await this.#ask({ type: 'configure', auditId: this.#id, settings });
      const timeout = COMMAND_TIMEOUT_MS + settings.replayWaitSeconds * 1000;
      return await this.#ask({ type: 'run-active-checks', auditId: this.#id }, timeout);
    } finally {
      this.#runsActiveChecks = false;
    }
  }

  [Symbol.asyncIterator](): AsyncIterator<Finding> {
    return this.#stream[Symbol.asyncIterator]();
  }

  /** Replaces every token that the audit knows. */
  async redact(text: string, timeout: number): Promise<string> {
    const answer = await this.#extension.send({ type: 'redact', auditId: this.#id, text }, timeout);
    if (answer.text === undefined)
      throw new TokenTrailError('failed', 'The extension did not redact the text.');
    return answer.text;
  }

  /** The newest report that the extension has sent, with further reasons not to trust it. */
  gathered(...errors: string[]): Report {
    const { report } = this.#state;
    const { baseline } = this.#options;
    const allErrors = [...new Set([...report.errors, ...this.#callbackErrors, ...errors])];
    return {
      ...report,
      // A run that broke off says nothing about what is fixed.
      staleBaseline: baseline && allErrors.length === 0 ? staleEntries(baseline, report) : [],
      errors: allErrors,
    };
  }

  get #id(): string {
    return this.#state.auditId;
  }

  #assertRunning(method: string): void {
    if (this.#stopping) throw new TokenTrailError('stopped', `${method}() was called after stop().`);
  }

  async #finish(): Promise<Report> {
    try {
      const report = await this.#ask({
        type: this.#options.endsWithBrowser ? 'report' : 'stop',
        auditId: this.#id,
      });
      // An empty list of findings would pass for a clean page.
      if (report.coverage.every(({ status }) => status === 'unwatched')) {
        throw this.#failure(
          new TokenTrailError('cannot-watch', report.errors[0] ?? 'Nothing could be watched.'),
        );
      }
      this.#stream.end();
      await within(CALLBACK_WAIT_MS, Promise.all(this.#callbacks), () => new Error()).catch(() => undefined);
      const missing = this.#options.requireLogin ? requiredLoginError(report) : undefined;
      return missing ? this.gathered(missing) : this.gathered();
    } catch (failure) {
      this.#stream.end(failure as TokenTrailError);
      throw failure;
    }
  }

  async #ask(command: Command, timeout?: number): Promise<Report> {
    try {
      this.#accept((await this.#extension.send(command, timeout)).state);
      return this.gathered();
    } catch (cause) {
      throw this.#failure(cause);
    }
  }

  #failure(cause: unknown): TokenTrailError {
    const code = cause instanceof TokenTrailError ? cause.code : 'failed';
    const message = messageOf(cause);
    return new TokenTrailError(code, message, { cause, report: this.gathered(message) });
  }

  #accept(state: AuditState): void {
    if (this.#state.stopped || state.revision < this.#state.revision) return;
    this.#state = state;
    for (const finding of this.#stream.add(state.report.findings))
      this.#callbacks.push(this.#notify(finding));
  }

  async #notify(finding: Finding): Promise<void> {
    try {
      await this.#options.onFinding?.(finding);
    } catch (error) {
      this.#callbackErrors.add(
        `The onFinding callback threw ${error instanceof Error ? error.name : 'a value'}.`,
      );
    }
  }

  async #watch(): Promise<void> {
    try {
      while (!this.#stopping && !this.#state.stopped) {
        const after = this.#state.revision;
        const { state } = await this.#extension.send({ type: 'watch', auditId: this.#id, after });
        if (!this.#stopping) this.#accept(state);
        await delay(WATCH_INTERVAL_MS);
      }
      if (!this.#stopping) this.#stream.end();
    } catch (cause) {
      if (!this.#stopping) this.#stream.end(this.#failure(cause));
    }
  }
}
