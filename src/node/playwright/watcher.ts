import type { Browser, BrowserContext, BrowserType, LaunchOptions } from '@playwright/test';
import { fixesOf } from '../../core/fixes/fixes.js';
import type { Finding, Report } from '../../core/schema/report.js';
import type { Audit, RunningAudit } from '../audit.js';
import { intercept } from '../drivers/intercept.js';
import { TokenTrailError } from '../errors.js';
import { ContextAudit } from './context-audit.js';
import { extensionOptions } from './launch-options.js';
import type { TestPlan } from './options.js';
import type { RunNotes } from './run-notes.js';
import { inheritLogin, noteSavedLogin, readState, withLoginLines, type StateSource } from './saved-login.js';

/** The options of the running test or hook. Without a plan, it is not audited. */
export interface Scope {
  plan: TestPlan | undefined;
  storageState?: StateSource;
}

/** What one browser context has shown since the last test. */
export interface Harvest {
  auditId: string;
  report: Report;
  /** The findings that no earlier test on this context had. */
  news: Finding[];
  /** It started from a storage state, or outside the test, so other tests are likely to see the same. */
  isShared: boolean;
}

interface Watched {
  audit: ContextAudit;
  isShared: boolean;
  isClosed: boolean;
  /** Each finding that has been handed in, with its severity. Undefined until a test has ended. */
  handedIn?: Set<string>;
}

/** Audits each browser context that one Playwright worker makes. */
export class Watcher {
  readonly notes: RunNotes;
  /** Undefined between tests, and while the fixtures of a worker are set up. */
  scope: Scope | undefined;
  isInTest = false;
  readonly #projectPlan: TestPlan | undefined;
  readonly #watched = new Map<BrowserContext, Watched>();

  constructor(projectPlan: TestPlan | undefined, notes: RunNotes) {
    this.#projectPlan = projectPlan;
    this.notes = notes;
  }

  get plan(): TestPlan | undefined {
    return this.scope ? this.scope.plan : this.#projectPlan;
  }

  /** Launches are intercepted because a test's own `launchOptions` would replace those of a fixture. */
  watchLaunches(chromium: BrowserType, defaults: LaunchOptions): () => void {
    const amend = <Options extends LaunchOptions>(options?: Options): Options | undefined =>
      (this.#projectPlan ?? this.plan)
        ? ({
            ...options,
            ...extensionOptions({ ...defaults, ...options }, chromium.executablePath()),
          } as Options)
        : options;
    const undo = [
      intercept(chromium, 'launch', async (launch, options) =>
        this.#watchBrowser(await launch(amend(options))),
      ),
      intercept(chromium, 'launchPersistentContext', async (launch, folder, options) => {
        const context = await launch(folder, amend(options));
        await this.watch(context);
        return context;
      }),
    ];
    return () => undo.forEach((each) => each());
  }

  async watch(context: BrowserContext, storageState?: StateSource): Promise<void> {
    const { plan, notes } = this;
    if (!plan || this.#watched.has(context)) return;
    const values = await readState(storageState);
    const onStart = (audit: RunningAudit): Promise<void> => inheritLogin(context, audit, values, notes);
    const audit = await ContextAudit.start(context, plan.audit, values.length > 0 ? onStart : undefined);
    const watched: Watched = { audit, isShared: values.length > 0 || !this.isInTest, isClosed: false };
    this.#watched.set(context, watched);
    context.once('close', () => void (watched.isClosed = true));
    intercept(context, 'storageState', async (save, ...args) => {
      const state = await save(...args);
      const { running } = audit;
      if (running && !running.state.stopped) await noteSavedLogin(context, running, state, notes);
      return state;
    });
  }

  auditOf(context: BrowserContext): Audit | undefined {
    return this.#watched.get(context)?.audit;
  }

  /** Ends a context's audit, for a context that Playwright may keep open for the next test. */
  async release(context: BrowserContext): Promise<void> {
    const watched = this.#watched.get(context);
    if (!watched) return;
    watched.isClosed = true;
    await watched.audit.stop().catch(() => undefined);
  }

  /** After a hook, only contexts that it closed after their tests count. The others wait for a test. */
  async harvest(after: 'test' | 'hook' | 'worker'): Promise<Harvest[]> {
    const harvests: Harvest[] = [];
    for (const [context, watched] of this.#watched) {
      if (after === 'hook' && !(watched.isClosed && watched.handedIn)) continue;
      const isOver = watched.isClosed || after === 'worker';
      if (isOver) this.#watched.delete(context);
      const report = await this.#reportOf(watched, isOver);
      const handedIn = (watched.handedIn ??= new Set());
      if (!report) continue;
      const keyOf = ({ id, severity }: Finding): string => `${id} ${severity}`;
      const news = report.findings.filter((finding) => !handedIn.has(keyOf(finding)));
      for (const finding of news) handedIn.add(keyOf(finding));
      harvests.push({
        auditId: watched.audit.running?.state.auditId ?? '',
        report,
        news,
        isShared: watched.isShared,
      });
    }
    return harvests;
  }

  /** Undefined for a context that has shown no web page. */
  async #reportOf({ audit, isShared }: Watched, isOver: boolean): Promise<Report | undefined> {
    const report = await (isOver ? audit.stop() : audit.report()).catch((error: unknown) => {
      if (error instanceof TokenTrailError && error.report) return error.report;
      if (audit.sawWebPage) throw error;
      return undefined;
    });
    // Playwright never hears of the page in a popup that closes at once.
    if (!report || !(audit.sawWebPage || report.findings.length > 0)) return undefined;
    if (!isShared) return report;
    const traced = { ...report, findings: await withLoginLines(report.findings, this.notes) };
    return { ...traced, fixes: fixesOf(traced) };
  }

  #watchBrowser(browser: Browser): Browser {
    intercept(browser, 'newContext', async (newContext, options) => {
      const context = await newContext(options);
      // Playwright gives a context the test's storage state, unless the call has that key.
      await this.watch(
        context,
        options && 'storageState' in options ? options.storageState : this.scope?.storageState,
      );
      return context;
    });
    intercept(browser, 'close', async (close, ...args) => {
      for (const context of browser.contexts()) await this.release(context);
      return close(...args);
    });
    return browser;
  }
}
