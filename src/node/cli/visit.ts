import type { Dialog, Page } from 'puppeteer-core';
import type { RunningAudit } from '../audit.js';
import { messageOf } from '../errors.js';
import type { VisitOptions } from '../login/options.js';
import { addressOf, maskPaths } from '../masking.js';
import type { Recording } from '../recording/parse.js';
import { unlessAborted, within } from '../waiting.js';
import { placeInJourney } from './journey.js';
import type { Plan } from './plan.js';
import type { Progress } from './progress.js';

const QUIET_NETWORK_MS = 100;
/** A page that polls is never quiet. */
const MAX_SETTLE_MS = 2_000;
/** Lets a wait inside the journey time out first: its error names what it waited for. */
const JOURNEY_GRACE_MS = 1_000;

/** A step that failed. `detail` comes from the page or the journey, so it may hold a token. */
export class StepFailure extends Error {
  readonly detail: string | undefined;

  constructor(summary: string, detail?: string) {
    super(summary);
    this.detail = detail;
  }
}

function isTimeout(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'TimeoutError';
}

/** An open dialog stops the page. It is left alone when the journey, or a person, can answer. */
function answerDialogs(page: Page): void {
  page.on('dialog', (dialog: Dialog) => {
    if (page.listenerCount('dialog') > 1) return;
    (dialog.type() === 'beforeunload' ? dialog.accept() : dialog.dismiss()).catch(() => undefined);
  });
}

async function load(page: Page, { url, flags, journey }: Plan, progress: Progress): Promise<void> {
  const { timeout, waitFor } = flags;
  const summary = `Cannot open ${addressOf(url)}`;
  const response = await page
    .goto(url.href, { timeout, waitUntil: waitFor || flags.login ? 'domcontentloaded' : 'load' })
    .catch((error: unknown) => {
      if (isTimeout(error))
        throw new StepFailure(`${summary}: it did not load within ${timeout} ms (--timeout).`);
      const networkError = /net::ERR_[A-Z_\d]+/.exec(messageOf(error))?.[0];
      throw networkError
        ? new StepFailure(`${summary}: ${networkError}.`)
        : new StepFailure(summary, messageOf(error));
    });
  const status = response?.status() ?? 200;
  if (status < 400) return;
  // Some apps serve their login page with such a status. A login, a selector or a journey then shows that it is the app.
  if (!waitFor && !journey && !flags.login)
    throw new StepFailure(`${summary}: the server answered ${status}.`);
  progress.note(`The server answered ${status} for ${addressOf(url)}.`);
}

/** Puppeteer would wait out the whole timeout for a selector that cannot match. */
async function checkSelector(page: Page, selector: string, flag: string): Promise<void> {
  await page.$(selector).catch(() => {
    throw new StepFailure(`"${maskPaths(selector)}" is not a valid selector (${flag}).`);
  });
}

async function waitForElement(page: Page, selector: string, { flags, journey }: Plan): Promise<void> {
  await page.waitForSelector(selector, { timeout: flags.timeout }).catch((error: unknown) => {
    if (!isTimeout(error))
      throw new StepFailure(`Cannot wait for "${maskPaths(selector)}"`, messageOf(error));
    const hint = journey ? ', which runs before the journey' : '';
    throw new StepFailure(
      `No element matched "${maskPaths(selector)}" within ${flags.timeout} ms (--wait-for${hint}).`,
    );
  });
}

async function replayRecording(
  page: Page,
  file: string,
  recording: Recording,
  { url, flags }: Plan,
  progress: Progress,
): Promise<void> {
  const [start] = recording.steps.flatMap((step) =>
    'url' in step && /^http/i.test(step.url) ? new URL(step.url).origin : [],
  );
  if (start && start !== url.origin) progress.note(`The recording goes to ${start}, not to ${url.origin}.`);
  const { replay, ReplayFailure } = await import('../recording/replay.js');
  await replay(page, recording, flags.timeout).catch((error: unknown) => {
    if (!(error instanceof ReplayFailure)) throw error;
    throw new StepFailure(`The recording ${file} failed at ${maskPaths(error.step)}`, error.message);
  });
}

async function runJourney(page: Page, audit: RunningAudit, plan: Plan, progress: Progress): Promise<void> {
  const { flags, journey } = plan;
  if (!journey) return;
  if ('recording' in journey) return replayRecording(page, journey.file, journey.recording, plan, progress);
  const { timeout } = flags;
  page.setDefaultTimeout(timeout);
  const running = (async () => journey.run({ page, audit }))().catch((error: unknown) => {
    throw new StepFailure(`The journey failed at ${placeInJourney(error, journey.file)}`, messageOf(error));
  });
  const tooSlow = (): Error =>
    new StepFailure(`The journey ${journey.file} did not end within ${timeout} ms (--timeout).`);
  await (timeout === 0 ? running : within(timeout + JOURNEY_GRACE_MS, running, tooSlow));
}

async function settle(page: Page): Promise<void> {
  if (page.isClosed()) return;
  await page
    .waitForNetworkIdle({ idleTime: QUIET_NETWORK_MS, timeout: MAX_SETTLE_MS })
    .catch(() => undefined);
  if (page.url().startsWith('chrome-error:')) {
    throw new StepFailure(
      "The tab ended on the browser's error page: the app went to an address that did not load.",
    );
  }
}

/** Replaying a spent refresh token ends the session at a good provider, and there would be nothing to log out of. */
async function canChecksEndSession(audit: RunningAudit): Promise<boolean> {
  return (await audit.report()).tokens.some(({ kind }) => kind === 'refresh');
}

async function checkActively(audit: RunningAudit): Promise<void> {
  await audit.report();
  const plan = audit.state.activePlan;
  if (plan && !plan.allowed) {
    const { origin } = new URL(plan.url);
    throw new StepFailure(
      `Active checks were not run: ${origin} is not on your own machine. Allow it with --active-origin ${origin}.`,
    );
  }
  await audit.runActiveChecks();
}

/** The steps in the page, in order. None starts once `signal` has aborted. */
export async function visit(
  page: Page,
  audit: RunningAudit,
  plan: Plan,
  progress: Progress,
  signal: AbortSignal,
): Promise<void> {
  const { url, flags, journey, account, secrets } = plan;
  const { waitFor, timeout, screenshot, reload } = flags;
  const selector = typeof flags.logout === 'string' ? flags.logout : undefined;
  const shared: VisitOptions = {
    audit,
    timeout,
    screenshot,
    signal,
    onProgress: (text) => progress.detail(text),
  };
  const step = (label: string, work: () => Promise<void>): Promise<void> => {
    signal.throwIfAborted();
    progress.step(label);
    return unlessAborted(work(), signal);
  };

  if (!flags.headed) answerDialogs(page);
  if (waitFor) await unlessAborted(checkSelector(page, waitFor, '--wait-for'), signal);
  if (selector) await unlessAborted(checkSelector(page, selector, '--logout'), signal);
  await step(`Opening ${addressOf(url)}`, () => load(page, plan, progress));
  if (account) {
    const { logIn } = await import('../login/log-in.js');
    await step('Logging in', () => logIn(page, { ...shared, ...account, url: url.href, reload }));
  }
  if (waitFor) await step(`Waiting for ${maskPaths(waitFor)}`, () => waitForElement(page, waitFor, plan));
  if (journey) await step(`Running ${journey.file}`, () => runJourney(page, audit, plan, progress));
  await unlessAborted(settle(page), signal);
  if (flags.logout) {
    if (flags.active && !(await unlessAborted(canChecksEndSession(audit), signal))) {
      await step('Running the active checks while logged in', () => checkActively(audit));
    }
    const { logOut } = await import('../login/log-out.js');
    await step('Logging out', () =>
      logOut(page, { ...shared, selector, username: account?.username }, secrets),
    );
  }
  if (flags.active) await step('Running the active checks', () => checkActively(audit));
}
