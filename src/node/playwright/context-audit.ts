import type { Finding, Report } from '../../core/schema/report.js';
import { RunningAudit, type Audit } from '../audit.js';
import { driverOfContext, onNewPage, type ContextPage } from '../drivers/contexts.js';
import type { AuditableContext, AuditablePage } from '../drivers/driver.js';
import { intercept } from '../drivers/intercept.js';
import { messageOf, TokenTrailError } from '../errors.js';
import { extensionIn } from '../extension.js';
import type { ActiveCheckOptions, ResolvedOptions } from '../options.js';

/** Runs once the audit has its first tab, and before a new tab is handed to its caller. */
export type OnStart = (audit: RunningAudit) => Promise<void>;

const showsWebPage = (page: AuditablePage): boolean => /^https?:/.test(page.url());
const auditedContexts = new WeakSet<object>();

/**
 * An audit of all tabs of a browser context. The extension knows tabs only, so the audit starts with the first one.
 * `newPage()` returns once its tab has joined, and the extension adds popups itself, so no first request is missed.
 */
export class ContextAudit implements Audit {
  /** Whether any tab has shown an http or https page. */
  sawWebPage = false;
  readonly #options: ResolvedOptions;
  readonly #onStart: OnStart | undefined;
  readonly #joins = new Map<AuditablePage, Promise<void>>();
  /** Why a tab with a web page is not in the audit. */
  readonly #missed = new Map<AuditablePage, string>();
  readonly #undo: (() => void)[] = [];
  readonly #readers: (() => void)[] = [];
  #turn: Promise<unknown> = Promise.resolve();
  #running: RunningAudit | undefined;
  #stopping: Promise<Report> | undefined;

  static async start(
    context: AuditableContext,
    options: ResolvedOptions,
    onStart?: OnStart,
  ): Promise<ContextAudit> {
    const extension = extensionIn(driverOfContext(context));
    await Promise.all([extension.decoys.renew(), extension.prepare()]);
    if (auditedContexts.has(context))
      throw new TokenTrailError('already-audited', 'This context is already part of an audit.');
    const audit = new ContextAudit(context, options, onStart);
    try {
      for (const page of await context.pages()) {
        // A tab that shows a page of the browser's own joins when it goes to a web page.
        await audit.#adopt(page).catch((error: unknown) => {
          if (showsWebPage(page) || page.url() === 'about:blank') throw error;
        });
      }
    } catch (error) {
      await audit.stop().catch(() => undefined);
      throw error;
    }
    return audit;
  }

  private constructor(context: AuditableContext, options: ResolvedOptions, onStart: OnStart | undefined) {
    this.#options = options;
    this.#onStart = onStart;
    auditedContexts.add(context);
    this.#undo.push(
      () => auditedContexts.delete(context),
      onNewPage(context, (page) => void this.#adopt(page).catch(() => undefined)),
      intercept(context, 'newPage', async (newPage, ...args) => {
        const page = await newPage(...args);
        await this.#adopt(page);
        return page;
      }),
      intercept(context, 'close', async (close, ...args) => {
        // The caller's own stop() gets the report, or the error.
        await this.stop().catch(() => undefined);
        return close(...args);
      }),
    );
  }

  /** Undefined until the context has had a tab. */
  get running(): RunningAudit | undefined {
    return this.#running;
  }

  stop(): Promise<Report> {
    this.#stopping ??= this.#finish();
    return this.#stopping;
  }

  report(): Promise<Report> {
    return this.#stopping ?? this.#ask((audit) => audit.report());
  }

  async addPage(page: AuditablePage): Promise<void> {
    return (await this.#started()).addPage(page);
  }

  markLogout(): Promise<Report> {
    return this.#ask((audit) => audit.markLogout());
  }

  runActiveChecks(options?: ActiveCheckOptions): Promise<Report> {
    return this.#ask((audit) => audit.runActiveChecks(options));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Finding, void> {
    if (!this.#running && !this.#stopping) await new Promise<void>((wake) => this.#readers.push(wake));
    yield* await this.#started();
  }

  async #finish(): Promise<Report> {
    for (const undo of this.#undo.splice(0)) undo();
    this.#wakeReaders();
    return this.#ask((audit) => audit.stop());
  }

  async #started(): Promise<RunningAudit> {
    await this.#turn;
    if (this.#running) return this.#running;
    const [reason = 'No page was watched: the context has had no tab.'] = this.#missed.values();
    throw new TokenTrailError('cannot-watch', reason);
  }

  async #ask(question: (audit: RunningAudit) => Promise<Report>): Promise<Report> {
    const report = await question(await this.#started());
    if (this.#missed.size === 0) return report;
    return {
      ...report,
      staleBaseline: [],
      errors: [...new Set([...report.errors, ...this.#missed.values()])],
    };
  }

  #wakeReaders(): void {
    for (const wake of this.#readers.splice(0)) wake();
  }

  #adopt(tab: AuditablePage): Promise<void> {
    const known = this.#joins.get(tab);
    if (known || this.#stopping) return known ?? Promise.resolve();
    const page = tab as ContextPage;
    const onNavigated = (): void => {
      if (!showsWebPage(page)) return;
      this.sawWebPage = true;
      this.#joins
        .get(page)
        ?.catch(() => this.#join(page))
        .catch(() => undefined);
    };
    page.on('framenavigated', onNavigated);
    this.#undo.push(
      () => page.off('framenavigated', onNavigated),
      // What a tab has stored can be scanned only while it is open.
      intercept(page, 'close', async (close, ...args) => {
        await this.report().catch(() => undefined);
        return close(...args);
      }),
    );
    this.sawWebPage ||= showsWebPage(page);
    return this.#join(page);
  }

  /** Tabs join one after another, as only the first starts the audit. */
  #join(page: AuditablePage): Promise<void> {
    const joining = this.#turn.then(async () => {
      if (this.#running) return this.#running.addPage(page);
      this.#running = await RunningAudit.start(page, this.#options);
      this.#wakeReaders();
      await this.#onStart?.(this.#running);
    });
    this.#joins.set(page, joining);
    this.#turn = joining.then(
      () => this.#missed.delete(page),
      (error: unknown) => {
        // A popup that has closed already was watched by the extension itself.
        if (showsWebPage(page) && !page.isClosed())
          this.#missed.set(page, `A tab could not be watched: ${messageOf(error)}`);
      },
    );
    return joining;
  }
}

/** Audits all tabs of a Playwright or Puppeteer browser context, present and future. */
export function auditContext(context: AuditableContext, options: ResolvedOptions): Promise<Audit> {
  return ContextAudit.start(context, options);
}
