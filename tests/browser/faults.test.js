import { describe, expect, test } from 'vitest';
import { EXTENSION_ID } from '../../src/core/extension-id.ts';
import {
  coverageOf,
  extensionWorker,
  gapsOf,
  linesOf,
  stopWorker,
  whileExtensionIsBusy,
} from '../support/audits.js';
import { startAudit, useBrowser } from '../support/browser.js';
import { html, json, script, startSite } from '../support/site.js';
import { opaque } from '../support/tokens.js';

const chrome = useBrowser();

const HELPERS = '<script src="/helpers.js"></script>';
/** Leaves nothing for a sweep to find, so only a live sensor can report it. */
const leak = (name) => `new BroadcastChannel(${JSON.stringify(name)}).postMessage(refresh)`;
/** Keeps the token at hand behind a getter, where no sweep looks. */
const KEEP = `Object.defineProperty(window, 'refresh', { configurable: true, get: () => refresh })`;
const logInAndLeak = (name) => `logIn().then(({ refresh }) => { ${KEEP}; ${leak(name)}; })`;
const broadcasts = (...names) => names.map((name) => `token-broadcast ${name}`).sort();

async function open(routes, options) {
  const site = await startSite(routes);
  const audited = await chrome.audited(options);
  await audited.page.goto(site.url);
  return { site, ...audited };
}

describe('no finding is lost', () => {
  test("when the extension's worker is stopped mid-audit", async () => {
    const { page, audit } = await open({
      '/worker.js': script('onmessage = ({ data }) => postMessage(console.log(data))'),
    });
    await page.evaluate(`window.worker = new Worker('/worker.js'); ${logInAndLeak('before')}`);
    await audit.report();
    const helper = await chrome.browser.newPage();
    const stopping = stopWorker(helper, `chrome-extension://${EXTENSION_ID}`);
    await page.evaluate(leak('during'));
    await stopping;
    await page.evaluate(
      `${leak('after')}; new Promise((resolve) => { worker.onmessage = () => resolve(); worker.postMessage(refresh); })`,
    );
    await page.evaluate(logInAndLeak('next login'));
    const report = await audit.stop();
    await helper.close();
    expect(linesOf(report)).toEqual([
      ...broadcasts('before', 'during', 'after', 'next login'),
      'token-in-console console.log',
    ]);
    expect(new Set(report.findings.map(({ confidence }) => confidence))).toEqual(new Set(['confirmed']));
  });

  test('when the tab closes', async () => {
    const { page, audit } = await open();
    await page.evaluate(logInAndLeak('last'));
    await page.close();
    expect(linesOf(await audit.stop())).toEqual(broadcasts('last'));
  });

  test('when the tab crashes, and coverage says that it could not be swept', async () => {
    const found = [];
    const { page, audit } = await open({}, { onFinding: ({ rule }) => found.push(rule) });
    await page.evaluate(logInAndLeak('last'));
    await expect.poll(() => found).toContain('token-broadcast');
    const crashed = new Promise((resolve) => page.once('error', resolve));
    (await page.createCDPSession()).send('Page.crash').catch(() => {});
    await crashed;
    const report = await audit.stop();
    expect(linesOf(report)).toEqual(broadcasts('last'));
    expect(coverageOf(report, 'localStorage').reason).toContain('crashed');
  });

  test('across a back/forward-cache restore', async () => {
    const { page, audit, site } = await open();
    await page.evaluate(
      `onpageshow = ({ persisted }) => (window.restored = persisted); logIn().then(({ refresh }) => { ${KEEP}; console.log(refresh); })`,
    );
    await page.goto(site.other);
    await page.goBack();
    await page.waitForFunction('window.restored');
    await page.evaluate('console.info(refresh)');
    const report = await audit.stop();
    expect(linesOf(report)).toEqual(['token-in-console console.info', 'token-in-console console.log']);
    expect(report.findings.map(({ count }) => count)).toEqual([1, 1, 1]);
    expect(gapsOf(report)).toEqual([]);
  });

  test('after document.open()', async () => {
    const { page, audit, site } = await open(
      { '/frame': html('<script>onmessage = ({ data }) => parent.postMessage(data, "*")</script>') },
      { debugger: false },
    );
    await page.evaluate(async (other) => {
      const { refresh } = await logIn();
      document.open();
      document.write(`<iframe src="${other}/frame"></iframe>`);
      document.close();
      sessionStorage.brief = refresh;
      sessionStorage.clear();
      await new Promise((resolve) => (document.querySelector('iframe').onload = resolve));
      frames[0].postMessage(refresh, other);
      await new Promise((resolve) => addEventListener('message', resolve));
    }, site.other);
    expect(linesOf(await audit.stop())).toEqual([
      'token-in-session-storage brief',
      'token-posted-cross-origin http://127.0.0.1',
      'token-posted-to-any-origin http://localhost',
    ]);
  });

  test('just before a navigation, during it, and across the redirect to a provider and back', async () => {
    const provider = ({ site }) =>
      html(
        `<script>document.currentScript.remove(); console.warn("${site.issue().access_token}"); location.replace("${site.url}/back")</script>`,
      );
    const { page, audit, site } = await open({ '/provider': provider, '/back': html('<p id="back">') });
    await page.evaluate(
      `logIn().then(({ refresh }) => { onpagehide = () => ${leak('leaving')}; ${leak('first')}; location = '${site.other}/provider'; ${leak('last')}; })`,
    );
    await page.waitForSelector('#back');
    expect(linesOf(await audit.stop())).toEqual([
      ...broadcasts('first', 'last', 'leaving'),
      'token-in-console console.warn',
    ]);
  });

  test('in frames of every kind, also where storage is blocked', async () => {
    const logs = (level) =>
      `<script>onmessage = ({ data }) => { try { localStorage.clear(); } catch {} console.${level}(data); parent.postMessage(0, '*'); }</script>`;
    const { page, audit, site } = await open({ '/frame': html(logs('info')) });
    await page.evaluate(
      async (kinds) => {
        const { refresh } = await logIn();
        for (const attributes of kinds) {
          const frame = Object.assign(document.createElement('iframe'), attributes);
          await new Promise((onload) => document.body.append(Object.assign(frame, { onload })));
          frame.contentWindow.postMessage(refresh, '*');
          await new Promise((resolve) => (onmessage = resolve));
        }
        const blank = document.body.appendChild(document.createElement('iframe'));
        blank.contentWindow.console.error(refresh);
      },
      [
        { src: `${site.other}/frame` },
        { srcdoc: logs('debug') },
        { srcdoc: logs('warn'), sandbox: 'allow-scripts' },
      ],
    );
    const report = await audit.stop();
    expect(linesOf(report).filter((line) => line.includes('console'))).toEqual(
      ['debug', 'error', 'info', 'warn'].map((level) => `token-in-console console.${level}`),
    );
    expect(gapsOf(report)).toEqual([]);
  });

  test('in a popup that leaks on its first line and closes', async () => {
    const popup = ({ site }) =>
      html(
        `<script>document.currentScript.remove(); sessionStorage.brief = "${site.issue().access_token}"; opener.postMessage(0, '*'); close();</script>`,
      );
    const { page, audit, site } = await open({ '/popup': popup });
    await page.evaluate(
      (other) => new Promise((resolve) => ((onmessage = () => resolve()), open(`${other}/popup`))),
      site.other,
    );
    expect(linesOf(await audit.stop())).toEqual(['token-in-session-storage brief']);
  });

  test('in a flood of 50,000 messages', async () => {
    const { page, audit } = await open();
    await page.evaluate(async () => {
      const { refresh } = await logIn();
      const channel = new BroadcastChannel('flood');
      for (let index = 0; index < 50_000; index++)
        channel.postMessage({ index, id: index === 31_337 ? refresh : crypto.randomUUID() });
    });
    const report = await audit.stop();
    expect(linesOf(report)).toEqual(broadcasts('flood'));
    expect(gapsOf(report)).toEqual([]);
  });

  test('in a flood of messages to the parent of a page that is not framed', async () => {
    const flood = `<script>const flood = (secret) => new Promise((resolve) => {
      onmessage = ({ data }) => data.index === 1999 && resolve();
      for (let index = 0; index < 2000; index++)
        parent.postMessage({ index, id: index === 1337 ? secret : crypto.randomUUID() }, '*');
    });</script>`;
    const { page, audit } = await open({ '/': html(HELPERS + flood) });
    await page.evaluate('logIn().then(({ refresh }) => flood(refresh))');
    expect(linesOf(await audit.stop())).toEqual(['token-posted-to-any-origin http://localhost']);
  });

  describe('in a burst that waits for the page to be idle', () => {
    const burst = async () => {
      const { refresh } = await logIn();
      const channel = new BroadcastChannel('burst');
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => port2.postMessage(0);
      port2.postMessage(0);
      for (let index = 0; index < 500; index++)
        channel.postMessage({ id: index === 400 ? refresh : crypto.randomUUID() });
    };

    test('when the page never is', async () => {
      const findings = [];
      const { page } = await open({}, { onFinding: (finding) => findings.push(finding) });
      await page.evaluate(burst);
      await expect.poll(() => linesOf({ findings })).toEqual(broadcasts('burst'));
    });

    test('when the tab closes first', async () => {
      const { page, audit } = await open();
      await page.evaluate(burst);
      await page.close();
      expect(linesOf(await audit.stop())).toEqual(broadcasts('burst'));
    });
  });

  test('among 100,000 records, in a database that the app upgrades while another is deleted', async () => {
    const site = await startSite();
    const page = await (await chrome.newContext()).newPage();
    await page.goto(site.url);
    await page.evaluate(async () => {
      const { access } = await logIn();
      const fill = (count) => (store) => {
        for (let index = 0; index < count; index++)
          store.put({ id: index === 99_000 ? access : `item-number-${index}` }, index);
      };
      await inStore(fill(5000), 'doomed');
      await inStore(fill(100_000), 'large');
    });
    const audit = await startAudit(page);
    const stopping = audit.stop();
    const outcome = await page.evaluate(async () => {
      let blocked = 0;
      const unblocked = (request) => settled(Object.assign(request, { onblocked: () => blocked++ }));
      await unblocked(indexedDB.deleteDatabase('doomed'));
      (await unblocked(indexedDB.open('large', 2))).close();
      return { blocked };
    });
    const report = await stopping;
    expect(linesOf(report)).toEqual(['token-in-indexeddb large/items']);
    expect(outcome).toEqual({ blocked: 0 });
    expect(await page.evaluate(() => indexedDB.databases())).toEqual([{ name: 'large', version: 2 }]);
  }, 120_000);
});

describe('audits stay apart', () => {
  test('three in parallel on one origin, beside a tab that is in none', async () => {
    const site = await startSite();
    const names = ['one', 'two', 'three'];
    const runs = await Promise.all(names.map(() => chrome.audited()));
    const outsider = await runs[0].context.newPage();
    await Promise.all([...runs.map(({ page }) => page), outsider].map((page) => page.goto(site.url)));
    await outsider.evaluate('logIn().then(({ refresh }) => console.log(refresh))');
    await Promise.all(runs.map(({ page }, index) => page.evaluate(logInAndLeak(names[index]))));
    const first = await runs[0].audit.stop();
    await runs[2].page.evaluate(leak('later'));
    const reports = [first, ...(await Promise.all(runs.slice(1).map(({ audit }) => audit.stop())))];
    expect(reports.map(linesOf)).toEqual([
      broadcasts('one'),
      broadcasts('two'),
      broadcasts('three', 'later'),
    ]);
    expect(reports.map(({ tokens }) => tokens.length)).toEqual([2, 2, 2]);
  });

  test.each([
    ['an idle', ''],
    // The probe reports a call when the handler ends, so here the answer is seen first.
    ['a busy', 'for (const end = Date.now() + 300; Date.now() < end; );'],
  ])("%s service worker's request goes to the audit whose worker made it", async (_, work) => {
    const site = await startSite({
      '/sw.js': script(
        `onmessage = ({ data, source }) => {
          fetch(data, { method: 'POST', body: 'password=x' }).then(() => source.postMessage(0));
          ${work}
        };`,
      ),
      '/enter': ({ request }) =>
        json(
          {},
          { 'set-cookie': `__Host-${request.url.split('?')[1]}=${opaque()}; HttpOnly; Secure; Path=/` },
        ),
    });
    const runs = [await chrome.audited(), await chrome.audited()];
    for (const { page } of runs) await page.goto(site.url);
    const logInFromWorker = async (url) => {
      await navigator.serviceWorker.register('/sw.js');
      (await navigator.serviceWorker.ready).active.postMessage(url);
      await new Promise((resolve) => (navigator.serviceWorker.onmessage = resolve));
    };
    await Promise.all(runs.map(({ page }, index) => page.evaluate(logInFromWorker, `/enter?sid${index}`)));
    const reports = await Promise.all(runs.map(({ audit }) => audit.stop()));
    expect(reports.map(linesOf)).toEqual([
      ['cookie-weak-samesite __Host-sid0'],
      ['cookie-weak-samesite __Host-sid1'],
    ]);
  });

  test('nothing is injected, listened to or kept once the last audit has ended', async () => {
    const { page, audit } = await open({ '/': html(HELPERS) });
    await page.evaluate(logInAndLeak('x'));
    const worker = await extensionWorker(chrome.browser);
    const state = () =>
      worker.evaluate(`(async () => ({
        scripts: (await chrome.scripting.getRegisteredContentScripts()).length,
        listens: chrome.webRequest.onSendHeaders.hasListeners(),
        kept: Object.keys(await chrome.storage.session.get(null)).length > 0,
      }))()`);
    expect(await state()).toEqual({ scripts: 2, listens: true, kept: true });
    await audit.stop();
    expect(await state()).toEqual({ scripts: 0, listens: false, kept: false });
  });
});

test('a value past the size limit marks coverage as partial, with the place', async () => {
  const { page, audit } = await open();
  await page.evaluate(() => inStore((store) => store.put('a1'.repeat(9_000_000), 1), 'huge'));
  expect(gapsOf(await audit.stop())).toMatchObject([
    {
      surface: 'indexedDB',
      status: 'partial',
      reason: expect.stringContaining('huge/items is past the size limit'),
    },
  ]);
});

test('events past the queue limit mark coverage as partial, and those before and after are searched', async () => {
  const { page, audit, site } = await open();
  await page.evaluate(logInAndLeak('before'));
  await whileExtensionIsBusy(chrome.browser, () =>
    page.evaluate(() => {
      const channel = new BroadcastChannel('flood');
      const text = `1 ${'and so on '.repeat(1_500_000)}`;
      for (let count = 0; count < 11; count++) channel.postMessage(text);
    }),
  );
  await audit.report();
  await page.evaluate(leak('after'));
  const report = await audit.stop();
  expect(linesOf(report)).toEqual(broadcasts('before', 'after'));
  expect(coverageOf(report, 'broadcastChannel')).toMatchObject({
    status: 'partial',
    reason: expect.stringContaining(`${site.url} produced events faster than they could be searched`),
  });
});
