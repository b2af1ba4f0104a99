import { chromium } from 'playwright-core';
import puppeteer from 'puppeteer-core';
import { describe, expect, onTestFinished, test } from 'vitest';
import '../../dist/node/vitest.js';
import { createBaseline } from '../../src/core/baseline.ts';
import { extensionPath, findBrowser, launch, startAudit, useBrowser } from '../support/browser.js';
import { storedKeys, useSmallApp } from '../support/small-app.js';

const app = useSmallApp();

async function leak(page, ...keys) {
  await page.goto(`${app.url}/?${keys.map((key) => `keep=${key}`).join('&')}`);
  await page.waitForSelector('#done', { state: 'attached' });
}

/** Stops the extension's worker, as Chrome does when it is idle. */
async function stopWorker(browser) {
  const [blank] = await browser.defaultBrowserContext().pages();
  const session = await blank.createCDPSession();
  await session.send('ServiceWorker.enable');
  await session.send('ServiceWorker.stopAllWorkers');
  await session.detach();
}

const LOGIN_SEEN = { errors: [], login: { status: 'seen' } };

/** The report of a login in a new context, when an older one closes `before` or `during` the audit. */
async function closeOlderContext(browser, moment) {
  const [older, newer] = [await browser.createBrowserContext(), await browser.createBrowserContext()];
  const page = await newer.newPage();
  if (moment === 'before') await older.close();
  const audit = await startAudit(page);
  if (moment === 'during') await older.close();
  await leak(page, 'auth');
  return audit.stop().finally(() => newer.close());
}

describe('in a browser from launch()', () => {
  const chrome = useBrowser();

  test('findings stream once each, to a callback and to early and late readers', async () => {
    const called = [];
    const { page, audit } = await chrome.audited({ onFinding: (finding) => called.push(finding) });
    const read = async () => {
      const findings = [];
      for await (const finding of audit) findings.push(finding);
      return findings;
    };
    const early = read();
    await leak(page, 'first');
    await expect.poll(() => storedKeys(called)).toEqual(['first']);
    await leak(page, 'first', 'second');
    const report = await audit.stop();

    for (const findings of [called, await early, await read(), report.findings]) {
      expect(storedKeys(findings)).toEqual(['first', 'second']);
    }
    expect(report).not.toHaveNoLeaks();
    expect(await audit.stop()).toBe(report);
    await expect(audit.markLogout()).rejects.toMatchObject({ code: 'stopped' });
  });

  test('closing an older context hides no request, even before the audit', async () => {
    expect(await closeOlderContext(chrome.browser, 'before')).toMatchObject(LOGIN_SEEN);
  });

  test('a callback that throws at the last moment marks the run, and its message stays out', async () => {
    const { page, audit } = await chrome.audited({
      async onFinding() {
        // Reading ends with the audit.
        const reader = audit[Symbol.asyncIterator]();
        while (!(await reader.next()).done);
        throw new RangeError('secret');
      },
    });
    await leak(page, 'auth');
    expect((await audit.stop()).errors).toEqual(['The onFinding callback threw RangeError.']);
  });

  test('a baseline accepts known findings and tells which entries are stale', async () => {
    const first = await chrome.audited();
    await leak(first.page, 'known', 'fixed');
    const baseline = createBaseline((await first.audit.stop()).findings, 'Planned');

    const { page, audit } = await chrome.audited({ baseline });
    await leak(page, 'known', 'new');
    const report = await audit.stop();
    expect([report.findings, report.accepted, report.staleBaseline].map(storedKeys)).toEqual([
      ['new'],
      ['known'],
      ['fixed'],
    ]);
  });

  test('another tab counts only once it is added, and a page has one audit', async () => {
    const { page, audit, context } = await chrome.audited();
    await page.goto(app.url);
    const other = await context.newPage();
    await other.goto(app.url);
    const broadcast = (name) =>
      other.evaluate(async (channel) => new BroadcastChannel(channel).postMessage(await logIn()), name);
    await broadcast('before');
    await audit.addPage(other);
    await other.reload();
    await broadcast('after');
    const { findings } = await audit.report();
    expect(findings.filter((each) => each.rule === 'token-broadcast').map((each) => each.location)).toEqual([
      'after',
    ]);
    await expect(startAudit(page)).rejects.toMatchObject({ code: 'already-audited' });
  });

  test('a stopped worker is woken without a new tab, and nothing is lost', async () => {
    const { page, audit } = await chrome.audited();
    await leak(page, 'before');
    await audit.report();
    const tabs = (await chrome.browser.pages()).length;
    await stopWorker(chrome.browser);
    await leak(page, 'after');
    await audit.report();
    await stopWorker(chrome.browser);
    expect(storedKeys((await audit.stop()).findings)).toEqual(['after', 'before']);
    expect(await chrome.browser.pages()).toHaveLength(tabs);
  });

  test('active checks that a stopped worker cuts short are not repeated', async () => {
    const { page, audit } = await chrome.audited();
    await page.goto(app.url);
    await page.evaluate(async () => refresh(await logIn()));
    const before = app.issued.length;
    // This server takes any token, so the checks come to wait out its grace period.
    const checking = audit.runActiveChecks({ replayWaitSeconds: 200 }).catch((error) => error);
    await expect.poll(() => app.issued.length).toBeGreaterThan(before);
    await stopWorker(chrome.browser);
    expect((await checking).message).toContain('They were not repeated');
    expect((await audit.stop()).tokens.length).toBeGreaterThan(0);
  });

  test('an audit that saw no page rejects, and one whose tab was closed reports', async () => {
    const idle = await chrome.audited();
    await expect(idle.audit.stop()).rejects.toMatchObject({ code: 'cannot-watch' });
    const { page, audit } = await chrome.audited();
    await leak(page, 'auth');
    await page.close();
    expect(storedKeys((await audit.stop()).findings)).toEqual(['auth']);
  });

  test('what is not an open page is refused', async () => {
    const page = await (await chrome.newContext()).newPage();
    await page.close();
    await expect(startAudit(page)).rejects.toMatchObject({ code: 'cannot-watch' });
    await expect(startAudit(chrome.browser)).rejects.toThrow('Expected a Puppeteer or Playwright page');
  });
});

test('when the browser dies, stop() and readers reject with what was gathered', async () => {
  const browser = await launch();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const audit = await startAudit(page);
  await leak(page, 'auth');
  const reading = (async () => {
    for await (const finding of audit) if (finding.location === 'auth') browser.process().kill('SIGKILL');
  })();
  await expect(reading).rejects.toMatchObject({ code: 'browser-closed' });
  const { report } = await audit.stop().catch((error) => error);
  expect(storedKeys(report.findings)).toEqual(['auth']);
  expect(report.errors).toEqual([expect.stringContaining('browser closed')]);
});

describe("in the user's own browser", () => {
  const quiet = ['--disable-component-update', ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])];
  async function own(library, options) {
    const browser = await library.launch({ executablePath: findBrowser(), args: quiet, ...options });
    onTestFinished(() => browser.close());
    return browser;
  }

  test.each([
    ['absent', true],
    ['loaded for the default context only', [extensionPath]],
  ])('parallel audits work in any context with the extension %s', async (_name, enableExtensions) => {
    const browser = await own(puppeteer, { pipe: true, enableExtensions });
    const contexts = [
      browser.defaultBrowserContext(),
      await browser.createBrowserContext(),
      await browser.createBrowserContext(),
    ];
    const found = await Promise.all(
      contexts.map(async (context, index) => {
        const page = await context.newPage();
        const audit = await startAudit(page);
        await leak(page, `key${index}`);
        return storedKeys((await audit.stop()).findings);
      }),
    );
    expect(found).toEqual([['key0'], ['key1'], ['key2']]);
  });

  test('closing an older context hides no request, or the report has an error', async () => {
    const browser = await own(puppeteer, { pipe: true, enableExtensions: true });
    expect(await closeOlderContext(browser, 'during')).toMatchObject(LOGIN_SEEN);
    const { errors, checklist } = await closeOlderContext(browser, 'before');
    expect(errors).toEqual([expect.stringContaining("Chrome hid this page's requests")]);
    expect(checklist.filter(({ status }) => status === 'passed')).toEqual([]);
  });

  test('extensions turned off is an error that says how to turn them on', async () => {
    const page = await (await own(puppeteer, {})).newPage();
    await expect(startAudit(page)).rejects.toMatchObject({
      code: 'cannot-watch',
      message: expect.stringContaining('enableExtensions: true'),
    });
  });

  test('the Playwright recipe works, also across a stop of the worker', async () => {
    const browser = await own(chromium, {
      ignoreDefaultArgs: ['--disable-extensions'],
      args: ['--enable-unsafe-extension-debugging'],
    });
    const page = await browser.newPage();
    const audit = await startAudit(page);
    await leak(page, 'auth');
    await audit.report();

    const root = await browser.newBrowserCDPSession();
    const { targetInfos } = await root.send('Target.getTargets', { filter: [{ type: 'service_worker' }] });
    await root.send('Target.closeTarget', { targetId: targetInfos[0].targetId });
    await leak(page, 'later');
    const { findings } = await audit.stop();
    expect(storedKeys(findings)).toEqual(['auth', 'later']);
    expect(findings[0].confidence).toBe('confirmed');
  });
});
