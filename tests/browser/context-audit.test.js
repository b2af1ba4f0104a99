import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { findBrowser, startAudit, useBrowser } from '../support/browser.js';
import { storedKeys, useSmallApp } from '../support/small-app.js';

const app = useSmallApp();
const chrome = useBrowser();

async function leak(page, key) {
  await page.goto(`${app.url}/?keep=${key}`);
  await page.waitForSelector('#done', { state: 'attached' });
}

test("a Puppeteer context's audit has its present and future tabs, and no others", async () => {
  const [context, other] = [await chrome.browser.createBrowserContext(), await chrome.newContext()];
  const present = await context.newPage();
  const audit = await startAudit(context);
  await expect(startAudit(context)).rejects.toMatchObject({ code: 'already-audited' });
  await leak(present, 'present');
  await present.close();
  await leak(await context.newPage(), 'future');
  await leak(await other.newPage(), 'other');
  await context.close();

  const { findings, errors } = await audit.stop();
  expect([storedKeys(findings), errors]).toEqual([['future', 'present'], []]);
  expect(findings.filter(({ surface }) => surface === 'localStorage').every(({ frame }) => frame)).toBe(true);
  const streamed = [];
  for await (const finding of audit) streamed.push(finding);
  expect(storedKeys(streamed)).toEqual(storedKeys(findings));
});

test('a context that never had a tab has not passed', async () => {
  const audit = await startAudit(await chrome.newContext());
  await expect(audit.stop()).rejects.toMatchObject({ code: 'cannot-watch' });
});

test('plain Playwright is told the launch options that it lacks', async () => {
  const browser = await chromium.launch({ executablePath: findBrowser() });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const advice = /runs with --disable-extensions.*ignoreDefaultArgs.*--enable-unsafe-extension-debugging/;
  await expect(startAudit(page)).rejects.toThrow(advice);
  await expect(startAudit(page.context())).rejects.toThrow(advice);
});
