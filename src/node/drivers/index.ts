import type { Page as PlaywrightPage } from 'playwright-core';
import type { Page as PuppeteerPage } from 'puppeteer-core';
import { messageOf, TokenTrailError } from '../errors.js';
import type { AuditablePage, Driver, Session } from './driver.js';
import { playwrightDriver, untraced } from './playwright.js';
import { puppeteerDriver, wrapPuppeteerSession } from './puppeteer.js';

export function hasMethod(value: unknown, name: string): boolean {
  return typeof (value as Record<string, unknown> | null | undefined)?.[name] === 'function';
}

async function open(page: unknown): Promise<[Driver, Pick<Session, 'send' | 'detach'>]> {
  if (hasMethod(page, 'createCDPSession')) {
    const tab = page as PuppeteerPage;
    return [puppeteerDriver(tab.browser()), wrapPuppeteerSession(await tab.createCDPSession())];
  }
  const tab = page as PlaywrightPage;
  const browser = tab.context().browser();
  if (!browser) throw new Error('this Playwright is too old to reach the browser of a persistent context');
  return [playwrightDriver(browser), (await tab.context().newCDPSession(tab)) as Session];
}

interface TargetInfo {
  /** The id by which the extension finds the page's tab. */
  targetId: string;
  browserContextId?: string;
}

export async function identify(page: AuditablePage): Promise<TargetInfo & { driver: Driver }> {
  if (!hasMethod(page, 'isClosed') || !(hasMethod(page, 'createCDPSession') || hasMethod(page, 'context'))) {
    throw new TokenTrailError(
      'bad-input',
      'Expected a Puppeteer or Playwright page, as from "await browser.newPage()".',
    );
  }
  if (page.isClosed()) throw new TokenTrailError('cannot-watch', 'Cannot watch a page that is closed.');
  try {
    return await untraced(page, async () => {
      const [driver, session] = await open(page);
      const { targetInfo } = await session.send<{ targetInfo: TargetInfo }>('Target.getTargetInfo');
      await session.detach();
      return { ...targetInfo, driver };
    });
  } catch (cause) {
    const message = `Cannot reach the page over Chromium's DevTools protocol: ${messageOf(cause)}`;
    throw new TokenTrailError('cannot-watch', message, { cause });
  }
}
