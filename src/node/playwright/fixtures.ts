import {
  test as base,
  type Fixtures,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestType,
} from '@playwright/test';
import { isAtLeast } from '../../core/schema/terms.js';
import type { Audit } from '../audit.js';
import { DEFAULT_FAIL_ON } from '../terms.js';
import { planOf, type TokenTrailTestOptions } from './options.js';
import { NOT_AUDITED } from './result.js';
import { RunNotes } from './run-notes.js';
import { describeLeaks, failure, judge, recallEarlierAttempt } from './verdict.js';
import { Watcher } from './watcher.js';

export interface TokenTrailFixtures extends TokenTrailTestOptions {
  /** The audit of the test's `context`. Undefined where the test is not audited. */
  tokentrailAudit: Audit | undefined;
}

type TestArgs = PlaywrightTestArgs & PlaywrightTestOptions;
type WorkerArgs = PlaywrightWorkerArgs & PlaywrightWorkerOptions;
type Hidden = { _tokentrailScope: Watcher; _tokentrailVerdict: void };
type HiddenOfWorker = { _tokentrailWatcher: Watcher };

/** The last scan of a page does not count against the test's own timeout. */
const SCAN_MS = 60_000;
/** Playwright's value for a fixture that also runs around beforeAll and afterAll. Its types leave it out. */
const WITH_HOOKS = 'all-hooks-included' as unknown as true;

function whyNotAudited({
  browserName,
  connectOptions,
}: Pick<WorkerArgs, 'browserName' | 'connectOptions'>): string | undefined {
  if (browserName !== 'chromium') return `TokenTrail runs in Chromium only, not in ${browserName}.`;
  return connectOptions && 'TokenTrail cannot load its extension into a browser that Playwright connects to.';
}

/** For contexts that a worker's fixture kept open past the last test. */
async function judgeLeftovers(watcher: Watcher): Promise<void> {
  const failOn = watcher.plan?.failOn ?? DEFAULT_FAIL_ON;
  const messages = (await watcher.harvest('worker')).flatMap(({ report, news }) => {
    const leaks = news.filter(({ severity }) => isAtLeast(severity, failOn));
    return leaks.length > 0 ? describeLeaks(leaks, report, failOn) : [];
  });
  if (messages.length > 0) throw failure(messages.join('\n\n'));
}

const fixtures: Fixtures<TokenTrailFixtures & Hidden, HiddenOfWorker, TestArgs, WorkerArgs> = {
  tokentrail: [{}, { option: true }],

  _tokentrailWatcher: [
    async ({ browserName, connectOptions }, use, worker) => {
      const plan = whyNotAudited({ browserName, connectOptions }) ? undefined : await planOf(worker);
      const watcher = new Watcher(plan, new RunNotes(worker));
      await use(watcher);
      await judgeLeftovers(watcher);
    },
    { scope: 'worker', box: true, timeout: SCAN_MS },
  ],

  // Nothing here depends on `browser`, so a test that needs none starts none.
  playwright: [
    async ({ playwright, launchOptions, channel, _tokentrailWatcher: watcher }, use) => {
      const undo = watcher.watchLaunches(playwright.chromium, { ...launchOptions, channel });
      await use(playwright);
      undo();
    },
    { scope: 'worker', box: true },
  ],

  _tokentrailScope: [
    async (
      { tokentrail, storageState, browserName, connectOptions, _tokentrailWatcher: watcher },
      use,
      testInfo,
    ) => {
      const wanted = await planOf(testInfo, tokentrail);
      const description = wanted && whyNotAudited({ browserName, connectOptions });
      if (description && !testInfo.annotations.some(({ type }) => type === NOT_AUDITED))
        testInfo.annotations.push({ type: NOT_AUDITED, description });
      const plan = description ? undefined : wanted;
      watcher.scope = { plan, storageState };
      await use(watcher);
      watcher.scope = undefined;
      if (plan) await judge(await watcher.harvest('hook'), plan, testInfo, watcher.notes);
    },
    { auto: WITH_HOOKS, box: true, timeout: SCAN_MS },
  ],

  // Set up before the test's own fixtures, and so torn down once they have closed their contexts.
  _tokentrailVerdict: [
    async ({ _tokentrailScope: watcher }, use, testInfo) => {
      watcher.isInTest = true;
      await use();
      watcher.isInTest = false;
      if (!watcher.plan) return;
      await judge(await watcher.harvest('test'), watcher.plan, testInfo, watcher.notes);
      await recallEarlierAttempt(testInfo, watcher.notes);
    },
    { auto: true, box: true, timeout: SCAN_MS },
  ],

  // A context that Playwright reuses from test to test does not come from newContext().
  context: [
    async ({ context, storageState, _tokentrailScope: watcher }, use) => {
      await watcher.watch(context, storageState);
      await use(context);
      await watcher.release(context);
    },
    { scope: 'test', box: true, timeout: SCAN_MS },
  ],

  tokentrailAudit: ({ context, _tokentrailWatcher: watcher }, use) => use(watcher.auditOf(context)),
};

/** Playwright's `test`, with every test audited. */
export const test: TestType<TestArgs & TokenTrailFixtures, WorkerArgs> = base.extend(fixtures);
