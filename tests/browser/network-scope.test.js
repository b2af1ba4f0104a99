import { beforeAll, describe, expect, test, vi } from 'vitest';
import { EXTENSION_ID } from '../../src/core/extension-id.ts';
import { COMMAND_ENTRY } from '../../src/core/schema/protocol.ts';
import {
  coverageOf,
  extensionWorker,
  gapsOf,
  linesOf,
  stopWorker,
  whileExtensionIsBusy,
} from '../support/audits.js';
import { useBrowser } from '../support/browser.js';
import { html, json, script, startSite } from '../support/site.js';
import { opaque } from '../support/tokens.js';

/** Only the network sensor can tell that a cookie has no SameSite attribute. */
const ROUTES = {
  '/enter': ({ request }) =>
    json({}, { 'set-cookie': `__Host-${request.url.split('?')[1]}=${opaque()}; HttpOnly; Secure; Path=/` }),
  '/popup': html(`<script>${enter('sid_popup')}.then(() => opener.postMessage(0, '*'))</script>`),
  '/worker.js': script(`${enter('sid_dedicated')}.then(() => postMessage(0))`),
  '/sw.js': script(`const first = ${enter('sid_service')}; oninstall = (event) => event.waitUntil(first);`),
  '/shared.js': script(
    `onconnect = ({ ports: [port] }) => (port.onmessage = () => ${enter('sid_shared')}.then(() => port.postMessage(0)))`,
  ),
};

function enter(name) {
  return `fetch('/enter?${name}', { method: 'POST', body: 'password=x' })`;
}

const weakCookies = (report) => linesOf(report).filter((line) => line.startsWith('cookie-weak-samesite'));
const openPopup = (page, path) =>
  page.evaluate((url) => new Promise((resolve) => ((onmessage = () => resolve()), open(url))), path);

/** Keeps the filters of the request listeners that exist in `scopes`. */
const SPY = `{
  self.scopes = new Map();
  const event = chrome.webRequest.onBeforeRequest;
  const [add, remove] = [event.addListener.bind(event), event.removeListener.bind(event)];
  event.addListener = (listener, filter, extra) => (scopes.set(listener, filter), add(listener, filter, extra));
  event.removeListener = (listener) => (scopes.delete(listener), remove(listener));
}`;

describe.for([
  ['dispatched to the worker', []],
  ['dispatched to each listener', ['--disable-features=WebRequestPerContextEventDispatch']],
])('with request events %s', ([, args]) => {
  const chrome = useBrowser({ args });

  let worker;
  beforeAll(async () => {
    worker = await extensionWorker(chrome.browser);
    await vi.waitUntil(() => worker.evaluate(`'${COMMAND_ENTRY}' in self`), 10_000);
    await worker.evaluate(SPY);
  });

  async function besideBystander() {
    const hearsEveryTab = () =>
      worker.evaluate('[...scopes.values()].some(({ tabId, types }) => tabId === undefined && !types)');
    const site = await startSite(ROUTES);
    const { page, audit, context } = await chrome.audited();
    await page.goto(site.url);
    expect(await hearsEveryTab()).toBe(true);
    const bystander = await context.newPage();
    await bystander.goto(site.other);
    await expect.poll(hearsEveryTab).toBe(false);
    return { site, page, audit, bystander, hearsEveryTab };
  }

  test('a tab outside the audit is not listened to, while the audited one is', async () => {
    const { page, audit, bystander, hearsEveryTab } = await besideBystander();
    await bystander.evaluate(enter('sid_outside'));
    await page.evaluate(enter('sid_page'));
    await page.evaluate(
      () => new Promise((resolve) => (new Worker('/worker.js').onmessage = () => resolve())),
    );
    const report = await audit.report();
    expect(weakCookies(report)).toEqual([
      'cookie-weak-samesite __Host-sid_dedicated',
      'cookie-weak-samesite __Host-sid_page',
    ]);
    expect(gapsOf(report)).toEqual([]);
    expect(await hearsEveryTab()).toBe(false);
    await bystander.close();
    await expect.poll(hearsEveryTab).toBe(true);
  });

  test('a new service worker is heard from the request for its script on', async () => {
    const { page, audit, hearsEveryTab } = await besideBystander();
    await page.evaluate(async () => {
      await navigator.serviceWorker.register(`/sw.js?t=${(await logIn()).access}`);
      await navigator.serviceWorker.ready;
    });
    const report = await audit.report();
    expect(linesOf(report)).toEqual(
      expect.arrayContaining([
        'cookie-weak-samesite __Host-sid_service',
        expect.stringMatching(/^token-in-url .*sw\.js/),
      ]),
    );
    expect(gapsOf(report)).toEqual([]);
    expect(await hearsEveryTab()).toBe(true);
  });

  test('a shared worker is heard once it is known, and coverage says that it was not at first', async () => {
    const { page, audit, hearsEveryTab } = await besideBystander();
    await page.evaluate('window.shared = new SharedWorker("/shared.js"); 0');
    await expect.poll(hearsEveryTab).toBe(true);
    await page.evaluate(
      () => new Promise((resolve) => ((shared.port.onmessage = () => resolve()), shared.port.postMessage(0))),
    );
    const report = await audit.stop();
    expect(weakCookies(report)).toEqual(['cookie-weak-samesite __Host-sid_shared']);
    expect(coverageOf(report, 'request').reason).toContain('A worker started before');
  });

  test.for([
    ['navigates', true, (page, site) => page.goto(site.other)],
    ['closes', false, (page) => page.close()],
  ])('requests that are sent as the page %s are heard', async ([, bystanderStays, leave]) => {
    const { site, page, audit, bystander, hearsEveryTab } = await besideBystander();
    // A closing tab's keepalive request may name no tab, and then only a browser-wide listener hears it.
    if (!bystanderStays) await bystander.close();
    await expect.poll(hearsEveryTab).toBe(!bystanderStays);
    await page.evaluate(async () => {
      const { access } = await logIn();
      onpagehide = () => {
        navigator.sendBeacon(`/beacon?t=${access}`);
        fetch(`/keepalive?t=${access}`, { keepalive: true });
      };
    });
    await leave(page, site);
    await expect.poll(() => site.requests.filter(({ url }) => url.includes('?t=')).length).toBe(2);
    expect(linesOf(await audit.stop())).toEqual([
      expect.stringMatching(/^token-in-url .*beacon/),
      expect.stringMatching(/^token-in-url .*keepalive/),
    ]);
  });

  test('no request is lost or counted twice while tabs outside the audit come and go', async () => {
    const { site, page, audit, bystander } = await besideBystander();
    const sending = page.evaluate(async (other) => {
      const { access } = await logIn();
      let count = 0;
      for (; !window.done; count++) await fetch(`${other}/collect?t=${access}`);
      return count;
    }, site.other);
    const context = bystander.browserContext();
    await bystander.close();
    for (let round = 0; round < 3; round++) {
      const visitor = await context.newPage();
      await visitor.goto(site.other);
      await visitor.close();
    }
    await page.evaluate('window.done = true');
    const sent = await sending;
    const { findings } = await audit.stop();
    expect(findings.find(({ rule }) => rule === 'token-in-url').count).toBe(sent);
  });

  test("a popup's requests are heard once it has joined", async () => {
    const { site, page, audit } = await besideBystander();
    const tabCount = () => worker.evaluate('[...scopes.values()].filter(({ tabId }) => tabId).length');
    await page.evaluate('window.popup = open(); 0');
    await expect.poll(tabCount).toBe(2);
    await page.evaluate(
      (url) => new Promise((resolve) => ((onmessage = () => resolve()), (popup.location = url))),
      `${site.other}/popup`,
    );
    const report = await audit.stop();
    expect(weakCookies(report)).toEqual(['cookie-weak-samesite __Host-sid_popup']);
    expect(gapsOf(report)).toEqual([]);
  });

  test('coverage says so when a popup is faster than the sensor', async () => {
    const { site, page, audit } = await besideBystander();
    await whileExtensionIsBusy(chrome.browser, () => openPopup(page, `${site.other}/popup`));
    expect(coverageOf(await audit.stop(), 'request')).toMatchObject({
      status: 'partial',
      reason: expect.stringContaining('A popup started before the network sensor reached it'),
    });
  });

  test('no popup is too fast while no other tab makes requests', async () => {
    const { site, page, audit, bystander, hearsEveryTab } = await besideBystander();
    await bystander.close();
    await expect.poll(hearsEveryTab).toBe(true);
    await whileExtensionIsBusy(chrome.browser, () => openPopup(page, `${site.other}/popup`));
    const report = await audit.stop();
    expect(weakCookies(report)).toEqual(['cookie-weak-samesite __Host-sid_popup']);
    expect(coverageOf(report, 'request').status).toBe('watched');
  });
});

describe("with the extension's worker stopped", () => {
  const chrome = useBrowser();

  test('the request that wakes it is heard, also beside a tab outside the audit', async () => {
    const site = await startSite(ROUTES);
    const { page, audit, context } = await chrome.audited();
    await page.goto(site.url);
    const bystander = await context.newPage();
    await bystander.goto(site.other);
    await audit.report();
    await stopWorker(await chrome.browser.newPage(), `chrome-extension://${EXTENSION_ID}`);
    await page.evaluate(enter('sid_page'));
    expect(weakCookies(await audit.stop())).toEqual(['cookie-weak-samesite __Host-sid_page']);
  });
});
