import { setTimeout as delay } from 'node:timers/promises';
import { PuppeteerRunnerExtension, StepType, type Step } from '@puppeteer/replay';
import type { Frame, Page } from 'puppeteer-core';
import { withoutQuery } from '../../core/urls.js';
import { messageOf } from '../errors.js';
import { hideSecrets } from '../secrets.js';
import { within } from '../waiting.js';
import type { Recording } from './parse.js';

const POLL_MS = 50;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** Lets a wait inside the step time out first: its error says what it waited for. */
const GRACE_MS = 1_000;

/** A step that failed. The message holds nothing that the recording types. */
export class ReplayFailure extends Error {
  /** Such as `step 4 (click on #login)`. */
  readonly step: string;

  constructor(step: string, problem: string) {
    super(problem);
    this.step = step;
  }
}

/** A `text/` selector of a field is made of its value, so it is never shown. */
function nameOf(step: Step, index: number, secrets: string[]): string {
  const selectors = 'selectors' in step ? (step.selectors ?? []).map((selector) => [selector].flat()) : [];
  const shown = selectors
    .filter((parts) => !parts.some((part) => part.startsWith('text/')))
    .map((parts) => parts.join(' '));
  const selector = shown.find((each) => hideSecrets(each, secrets) === each);
  return `step ${index + 1} (${step.type}${selector ? ` on ${selector}` : ''})`;
}

/** A popup's URL has new random parts in each login, so the closest match is taken, and not only an equal one. */
function findTarget(target: string, main: Page, others: Page[]): { page: Page; frame: Frame } | undefined {
  const places = [...others.toReversed(), main].flatMap((page) =>
    page
      .frames()
      .filter((frame) => frame !== main.mainFrame())
      .map((frame) => ({ page, frame })),
  );
  const originOf = (url: string): string | undefined => /^\w+:\/\/[^/]+/.exec(url)?.[0];
  const match = [String, withoutQuery, originOf]
    .map((reduce) => places.find(({ frame }) => reduce(frame.url()) === reduce(target)))
    .find(Boolean);
  // A popup is recorded under the URL that it opened with, and has often been redirected since.
  const popup = others.at(-1);
  return match ?? (popup && { page: popup, frame: popup.mainFrame() });
}

function findFrame(step: Step, main: Page, others: Page[]): { page: Page; frame: Frame } | undefined {
  const { target = 'main' } = step;
  const place =
    target === 'main' ? { page: main, frame: main.mainFrame() } : findTarget(target, main, others);
  const path = ('frame' in step && step.frame) || [];
  const frame = path.reduce<Frame | undefined>((parent, index) => parent?.childFrames()[index], place?.frame);
  return place && frame && { page: place.page, frame };
}

function pathOf(frame: Frame): number[] {
  const parent = frame.parentFrame();
  return parent ? [...pathOf(parent), parent.childFrames().indexOf(frame)] : [];
}

function isSkipped(step: Step): boolean {
  const isInMain = (step.target ?? 'main') === 'main';
  // A recording often starts on the new tab page, and the audit needs its tab to the end.
  if (step.type === StepType.Navigate) return step.url.startsWith('chrome:');
  return step.type === StepType.Close && isInMain;
}

async function runStep(step: Step, main: Page, popups: Page[], timeout: number): Promise<void> {
  const deadline = Date.now() + (timeout || Infinity);
  // The popup may have closed itself on the step before.
  const needsNoWindow = step.type === StepType.Close || step.type === StepType.KeyUp;
  const look = (): ReturnType<typeof findFrame> =>
    findFrame(
      step,
      main,
      popups.filter((popup) => !popup.isClosed()),
    );
  let place = look();
  for (; !place; place = look()) {
    if (needsNoWindow) return;
    if (Date.now() > deadline) throw new Error('The window or frame that it was recorded in did not appear.');
    await delay(POLL_MS);
  }
  const { page, frame } = place;
  page.setDefaultTimeout(timeout);
  const runner = new PuppeteerRunnerExtension(page.browser(), page, { timeout: timeout || LONGEST_TIMER_MS });
  await runner.runStep({ ...step, target: 'main', frame: pathOf(frame) } as Step).catch((error: unknown) => {
    const endsPopup = needsNoWindow || step.type === StepType.Click || step.type === StepType.KeyDown;
    const hasClosed = page.isClosed() || /closed|detached/i.test(messageOf(error));
    if (!(page !== main && endsPopup && hasClosed)) throw error;
  });
}

/** `defaultTimeout` is for each step that neither it nor the recording gives one; 0 for none. */
export async function replay(page: Page, recording: Recording, defaultTimeout: number): Promise<void> {
  const popups: Page[] = [];
  const onPopup = (popup: Page | null): void => {
    if (popup) popups.push(popup.on('popup', onPopup));
  };
  page.on('popup', onPopup);
  for (const [index, step] of recording.steps.entries()) {
    if (isSkipped(step)) continue;
    const timeout = step.timeout ?? recording.timeout ?? defaultTimeout;
    const running = runStep(step, page, popups, timeout);
    const tooSlow = (): Error => new Error(`It did not end within ${timeout} ms.`);
    await (
      timeout === 0 ? running : within(Math.min(2 * timeout + GRACE_MS, LONGEST_TIMER_MS), running, tooSlow)
    ).catch((error: unknown) => {
      const problem = messageOf(error).startsWith('Timed out after')
        ? `None of its selectors matched an element that could be used within ${timeout} ms.`
        : 'key' in step && /unknown key/i.test(messageOf(error))
          ? 'Its key is not known.'
          : hideSecrets(messageOf(error), recording.secrets);
      throw new ReplayFailure(nameOf(step, index, recording.secrets), problem);
    });
  }
}
