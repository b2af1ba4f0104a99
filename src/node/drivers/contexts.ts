import type { BrowserContext as PlaywrightContext } from 'playwright-core';
import type { BrowserContext as PuppeteerContext, Target } from 'puppeteer-core';
import { TokenTrailError } from '../errors.js';
import type { AuditableContext, AuditablePage, Driver } from './driver.js';
import { hasMethod } from './index.js';
import { playwrightDriver } from './playwright.js';
import { puppeteerDriver } from './puppeteer.js';

/** What the pages of both libraries also have. */
export type ContextPage = AuditablePage & {
  close(...options: never[]): Promise<void>;
  on(event: 'framenavigated', listener: () => void): unknown;
  off(event: 'framenavigated', listener: () => void): unknown;
};

export function isContext(value: unknown): value is AuditableContext {
  return ['browser', 'pages', 'newPage'].every((name) => hasMethod(value, name));
}

const isPuppeteers = (context: object): context is PuppeteerContext => hasMethod(context, 'targets');

export function driverOfContext(context: AuditableContext): Driver {
  if (isPuppeteers(context)) return puppeteerDriver(context.browser());
  const browser = (context as PlaywrightContext).browser();
  if (browser?.browserType().name() === 'chromium') return playwrightDriver(browser);
  const problem = browser
    ? `TokenTrail runs in Chromium only, and this context is in ${browser.browserType().name()}.`
    : 'This Playwright is too old to reach the browser of a persistent context.';
  throw new TokenTrailError('cannot-watch', problem);
}

/** Tells of each tab that opens, whoever opens it. Returns a function that stops this. */
export function onNewPage(context: AuditableContext, listener: (page: AuditablePage) => void): () => void {
  if (!isPuppeteers(context)) {
    (context as PlaywrightContext).on('page', listener);
    return () => void (context as PlaywrightContext).off('page', listener);
  }
  const onTarget = (target: Target): void => {
    if ((target.type() as string) !== 'page') return;
    // A tab that closes at once has no page.
    target.page().then(
      (page) => page && listener(page),
      () => undefined,
    );
  };
  context.on('targetcreated', onTarget);
  return () => void context.off('targetcreated', onTarget);
}
