import { expect, test } from 'vitest';
import { EXTENSION_ID } from '../../src/core/extension-id.ts';
import { coverageOf, linesOf, stopWorker, whileExtensionIsBusy } from '../support/audits.js';
import { useBrowser } from '../support/browser.js';
import { html, json, startSite } from '../support/site.js';
import { opaque } from '../support/tokens.js';

const chrome = useBrowser();

const ENTER = `fetch('/enter', { method: 'POST', body: 'password=x' })`;
/** Only the network sensor can tell that a cookie has no SameSite attribute. */
const WEAK_COOKIE = 'cookie-weak-samesite __Host-sid';

async function open() {
  const site = await startSite({
    '/enter': () => json({}, { 'set-cookie': `__Host-sid=${opaque()}; HttpOnly; Secure; Path=/` }),
    '/popup': html(`<script>${ENTER}.then(() => opener.postMessage(0, '*'))</script>`),
  });
  const audited = await chrome.audited();
  await audited.page.goto(site.url);
  return { site, ...audited };
}

const openPopup = (page, url) =>
  page.evaluate(
    (address) => new Promise((resolve) => ((onmessage = () => resolve()), window.open(address))),
    url,
  );

test("a popup's first request is heard while the extension's worker is busy", async () => {
  const { site, page, audit } = await open();
  await whileExtensionIsBusy(chrome.browser, () => openPopup(page, `${site.other}/popup`));
  const report = await audit.stop();
  expect(linesOf(report)).toEqual([WEAK_COOKIE]);
  expect(coverageOf(report, 'request').status).toBe('watched');
});

test('a request that is heard only after its tab has closed still counts', async () => {
  const { site, page, audit } = await open();
  await page.evaluate(async () => {
    const { access } = await logIn();
    onpagehide = () => {
      navigator.sendBeacon(`/beacon?t=${access}`);
      void fetch(`/keepalive?t=${access}`, { keepalive: true });
    };
  });
  await page.close();
  await expect.poll(() => site.requests.filter(({ url }) => url.includes('?t='))).toHaveLength(2);
  expect(linesOf(await audit.stop())).toEqual([
    'token-in-url http://localhost/beacon',
    'token-in-url http://localhost/keepalive',
  ]);
});

test('a page stays in the back/forward cache while popups, other tabs and other audits come and go', async () => {
  const { site, page, context } = await open();
  await page.evaluate('onpageshow = ({ persisted }) => (window.restored = persisted); 0');
  await page.goto(site.other);
  const outsider = await context.newPage();
  await outsider.goto(site.url);
  await outsider.close();
  const second = await open();
  await openPopup(second.page, `${second.site.other}/popup`);
  await second.audit.stop();
  await page.goBack();
  await expect.poll(() => page.evaluate('window.restored')).toBe(true);
});

test("the request that wakes the extension's stopped worker is heard", async () => {
  const { page, audit } = await open();
  await audit.report();
  const helper = await chrome.browser.newPage();
  await stopWorker(helper, `chrome-extension://${EXTENSION_ID}`);
  await page.evaluate(ENTER);
  expect(linesOf(await audit.stop())).toEqual([WEAK_COOKIE]);
});
