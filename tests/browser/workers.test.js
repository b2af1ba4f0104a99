import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { coverageOf, extensionWorker, gapsOf, LATE_WORKER, linesOf, stopWorker } from '../support/audits.js';
import { startAudit, useBrowser } from '../support/browser.js';
import { recordObservations } from '../support/observations.js';
import { html, json, script, startSite } from '../support/site.js';
import { opaque } from '../support/tokens.js';

const chrome = useBrowser();

const PAGE = html(`<input type="password"><script src="/helpers.js"></script><script>
  async function register(url = '/sw.js', options) {
    const registration = await navigator.serviceWorker.register(url, options);
    const worker = registration.installing ?? registration.waiting ?? registration.active;
    while (worker.state !== 'activated') await new Promise((resolve) => (worker.onstatechange = resolve));
    return (window.registration = registration);
  }
  const ask = (worker, message) => new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    worker.postMessage(message, [port2]);
  });
  const keep = async () => { const { refresh } = await logIn(); await inStore((store) => store.put(refresh, 'k')); };
</script>`);

/** A worker that runs `body`, on its third line, for each message. */
const worker = (body, more = '') =>
  script(
    `importScripts('/helpers.js');\nonmessage = async ({ data, ports }) => {\n${body};\nports[0].postMessage(0); };\n${more}`,
  );
const READER = worker(
  'await inStore(function read(store) { return store.get("k"); })',
  'oninstall = () => skipWaiting();',
);
const READS = [
  'service-worker-can-reach-token vault/items',
  'service-worker-reads-token vault/items',
  'token-in-indexeddb vault/items',
];
const reading = (report) => report.findings.find(({ rule }) => rule === 'service-worker-reads-token');

async function open(routes, options) {
  const site = await startSite({ '/': PAGE, ...routes });
  const audited = await chrome.audited(options);
  await audited.page.goto(site.url);
  return { site, ...audited };
}

describe('a service worker', () => {
  test('is caught reading a token, with its script and line, whatever its scope', async () => {
    const { page, audit, site } = await open({ '/narrow/sw.js': READER });
    await page.evaluate('keep().then(() => register("/narrow/sw.js")).then(({ active }) => ask(active))');
    const report = await audit.stop();
    expect(linesOf(report)).toEqual(READS);
    const url = `${site.url}/narrow/sw.js`;
    expect(reading(report)).toMatchObject({ worker: url, frame: { url, line: 3 }, tokenKinds: ['refresh'] });
    expect(report.serviceWorkers).toMatchObject([
      { scope: `${site.url}/narrow/`, imports: [`${site.url}/helpers.js`], watchedInside: true },
    ]);
    expect(gapsOf(report).filter(({ reason }) => !LATE_WORKER.test(reason))).toEqual([]);
  });

  test('that holds a token in memory and uses other stores raises nothing', async () => {
    const inMemory = script(`onmessage = async ({ data, ports }) => {
      await fetch('/api', { headers: { authorization: 'Bearer ' + data } });
      await (await caches.open('pages')).add('/');
      await caches.match('/');
      ports[0].postMessage(data);
    };`);
    const { page, audit } = await open({ '/sw.js': inMemory });
    await page.evaluate(
      'keep().then(() => register()).then(async ({ active }) => ask(active, (await logIn()).access))',
    );
    expect(linesOf(await audit.stop())).toEqual(['token-in-indexeddb vault/items']);
  });

  test('is watched from its first line, where it caches a token response and sets off a cookie', async () => {
    const first =
      script(`const done = caches.open('early').then((cache) => cache.add('/login')).then(() => fetch('/enter', { method: 'POST', body: 'password=x' }));
      oninstall = (event) => event.waitUntil(done);`);
    const cookie = json({}, { 'set-cookie': `__Host-sid=${opaque()}; Secure; SameSite=Strict; Path=/` });
    const { page, audit } = await open({ '/sw.js': first, '/enter': cookie });
    await page.evaluate('register().then(() => {})');
    expect(linesOf(await audit.stop())).toEqual([
      'cookie-missing-httponly __Host-sid',
      'service-worker-can-reach-token early',
      'service-worker-stores-token early',
      'token-in-cache-storage early',
      'token-in-readable-cookie __Host-sid',
    ]);
  });

  // Puppeteer resumes each new worker too, and in a crowd it beats the probe about once in fifteen starts.
  test('is watched from its first line or named in a gap, when many start at once', async () => {
    const { page, audit } = await open({ '/sw.js': script('console.log(location.search.padEnd(20))') });
    const seen = await recordObservations(chrome.browser);
    await page.evaluate(async () => {
      for (let round = 0; round < 10; round++) {
        const names = ['a', 'b', 'c'].map((letter) => letter + round);
        await Promise.all(names.map((name) => register(`/sw.js?${name}`, { scope: `/${name}/` })));
      }
    });
    await audit.stop();
    const late = (await seen('gap')).filter(
      ({ surface, reason }) => surface === 'console' && LATE_WORKER.test(reason),
    );
    expect((await seen('console')).length + late.length).toBe(30);
  });

  test('names a cache that it opened before the probe came, and one that caches.match chose', async () => {
    const early = worker(
      `await (await opened).add('/login'); await caches.match('/login')`,
      `const opened = caches.open('other').then(() => caches.open('early'));`,
    );
    const site = await startSite({ '/': PAGE, '/sw.js': early });
    const page = await (await chrome.newContext()).newPage();
    await page.goto(site.url);
    await page.evaluate('register().then(() => {})');
    const audit = await startAudit(page);
    const seen = await recordObservations(chrome.browser);
    await audit.report();
    await page.evaluate('ask(registration.active)');
    await audit.stop();
    const namesIn = async (type) => new Set((await seen(type)).map(({ location }) => location));
    expect([await namesIn('put'), await namesIn('read')]).toEqual([new Set(['early']), new Set(['early'])]);
  });

  test('is watched again after Chrome has stopped it', async () => {
    const { page, audit, site } = await open({ '/sw.js': READER });
    await page.evaluate('keep().then(() => register()).then(() => {})');
    await stopWorker(page, site.url);
    await page.evaluate('ask(registration.active)');
    expect(linesOf(await audit.stop())).toEqual(READS);
  });

  test('is watched after an update', async () => {
    let version = script('// Does nothing yet.');
    const { page, audit } = await open({ '/sw.js': () => version });
    await page.evaluate('keep().then(() => register()).then(() => {})');
    version = READER;
    await page.evaluate('registration.update().then(() => register()).then(({ active }) => ask(active))');
    expect(linesOf(await audit.stop())).toEqual(READS);
  });

  test.each([
    ['the default context', () => chrome.browser],
    ['a context of its own', () => chrome.newContext()],
  ])('that was running before the audit is watched, in %s', async (_, contextOf) => {
    const site = await startSite({ '/': PAGE, '/sw.js': READER });
    const page = await (await contextOf()).newPage();
    await page.goto(site.url);
    await page.evaluate(
      'logIn().then(({ access }) => inStore((store) => store.put(access, "k"))).then(() => register()).then(() => {})',
    );
    const audit = await startAudit(page);
    expect(linesOf(await audit.report())).toEqual([READS[0], READS[2]]);
    await page.evaluate('ask(registration.active)');
    const report = await audit.stop();
    await page.close();
    expect(reading(report)).toMatchObject({ confidence: 'likely', tokenKinds: ['access'] });
    expect(coverageOf(report, 'response')).toMatchObject({
      status: 'partial',
      reason: expect.stringContaining('Reload'),
    });
  });

  test('with a widened scope and a fetch handler controls the login', async () => {
    const wide = script('addEventListener("fetch", () => {});', { 'service-worker-allowed': '/' });
    const { page, audit } = await open({ '/assets/sw.js': wide, '/docs/sw.js': wide });
    await page.evaluate(
      'register("/assets/sw.js", { scope: "/" }).then(() => register("/docs/sw.js")).then(logIn)',
    );
    expect(linesOf(await audit.stop())).toEqual([
      'service-worker-controls-auth http://localhost/assets/sw.js',
      'service-worker-scope-widened http://localhost/assets/sw.js',
    ]);
  });

  test('with the debugger off is judged by its script, and coverage says so', async () => {
    const { page, audit } = await open({ '/sw.js': READER }, { debugger: false });
    await page.evaluate('keep().then(() => register()).then(({ active }) => ask(active))');
    const report = await audit.stop();
    expect(linesOf(report)).toEqual([READS[0], READS[2]]);
    expect(coverageOf(report, 'serviceWorker')).toMatchObject({
      status: 'partial',
      reason: expect.stringContaining('turned off'),
    });
  });
});

describe('other workers', () => {
  test('a dedicated worker is watched from its first line, and may keep a token in memory', async () => {
    const first = script(
      `importScripts('/helpers.js');\nlogIn().then(({ access, refresh }) => {\nconsole.log(refresh);\npostMessage(access); });`,
    );
    const { page, audit, site } = await open({ '/worker.js': first });
    await page.evaluate(
      () => new Promise((resolve) => (new Worker('/worker.js').onmessage = () => resolve())),
    );
    const { findings } = await audit.stop();
    expect(findings).toMatchObject([
      {
        rule: 'token-in-console',
        confidence: 'confirmed',
        worker: `${site.url}/worker.js`,
        frame: { line: 3 },
      },
    ]);
  });

  test('a shared worker is watched once it runs, and coverage says that its start was not', async () => {
    const shared = script(
      'onconnect = ({ ports: [port] }) => (port.onmessage = ({ data, ports }) => {\nconsole.log(data);\nports[0].postMessage(0); });',
    );
    const { page, audit, site } = await open({ '/shared.js': shared });
    await page.evaluate('window.shared = new SharedWorker("/shared.js"); ask(shared.port, "")');
    await audit.report();
    await page.evaluate('logIn().then(({ refresh }) => ask(shared.port, refresh))');
    const report = await audit.stop();
    expect(report.findings.find(({ rule }) => rule === 'token-in-console')).toMatchObject({
      worker: `${site.url}/shared.js`,
      frame: { line: 2 },
    });
    expect(coverageOf(report, 'console').reason).toContain('first line');
  });
});

describe('the debugger', () => {
  test("lets a page's debugger statement pass, and the user's own breakpoint stop", async () => {
    const routes = {
      '/': html('<script>debugger</script><script src="/app.js"></script>'),
      '/app.js': script('function run() {\n  return 7;\n}'),
      '/worker.js': script('debugger; postMessage(1)'),
    };
    const { page } = await open(routes);
    await page.reload();
    expect(
      await page.evaluate(
        () => new Promise((resolve) => (new Worker('/worker.js').onmessage = ({ data }) => resolve(data))),
      ),
    ).toBe(1);

    const user = await page.createCDPSession();
    await user.send('Debugger.enable');
    await user.send('Debugger.setBreakpointByUrl', { urlRegex: 'app\\.js', lineNumber: 1 });
    const paused = new Promise((resolve) => user.once('Debugger.paused', resolve));
    const result = page.evaluate('run()');
    expect((await paused).callFrames[0].functionName).toBe('run');
    await user.send('Debugger.resume');
    expect(await result).toBe(7);
  });

  test('stays away once the user has cancelled it', async () => {
    const site = await startSite({ '/': PAGE });
    const page = await chrome.browser.newPage();
    const audit = await startAudit(page);
    await page.goto(site.url);
    const worker = await extensionWorker(chrome.browser);
    const tabId = await worker.evaluate(
      `chrome.tabs.query({ url: '${site.url}/*' }).then(([tab]) => tab.id)`,
    );
    const isAttached = () =>
      worker.evaluate(
        `chrome.debugger.sendCommand({ tabId: ${tabId} }, 'Page.getFrameTree').then(() => true, () => false)`,
      );
    expect(await isAttached()).toBe(true);
    // A headless browser has no bar to click, so this raises the event that the bar's Cancel button raises.
    await worker.evaluate(`chrome.debugger.onDetach.dispatch({ tabId: ${tabId} }, 'canceled_by_user')`);
    await page.reload();
    await page.evaluate('keep()');
    const report = await audit.report();
    expect(await isAttached()).toBe(false);
    expect(linesOf(report)).toEqual([READS[2]]);
    expect(coverageOf(report, 'serviceWorker').reason).toContain('cancelled');
    await audit.stop();
    await page.close();
  });

  test("is thrown out by another extension's frame: the audit goes on, says so, and recovers", async () => {
    const id = await chrome.browser.installExtension(
      fileURLToPath(new URL('../fixtures/password-manager', import.meta.url)),
    );
    const login = ({ site }) =>
      json(site.issue(), { 'set-cookie': `__Host-sid=${opaque()}; HttpOnly; Secure; Path=/` });
    const site = await startSite({
      '/': PAGE,
      '/login': login,
      '/worker.js': script('onmessage = ({ data }) => postMessage(console.log(data))'),
    });
    const page = await chrome.browser.newPage();
    const audit = await startAudit(page);
    await page.goto(site.url);
    const reason = async () => coverageOf(await audit.report(), 'postMessage').reason;
    await page.focus('input');
    await page.waitForSelector('#menu');
    await expect.poll(reason).toMatch(/another extension's frame/i);

    await page.evaluate(
      'logIn().then(({ refresh }) => { localStorage.kept = refresh; new BroadcastChannel("auth").postMessage(refresh); })',
    );
    const during = await audit.report();
    expect(linesOf(during)).toEqual([
      'cookie-weak-samesite __Host-sid',
      'token-broadcast auth',
      'token-in-local-storage kept',
    ]);
    expect(coverageOf(during, 'localStorage').status).toBe('watched');

    await page.$eval('input', (input) => input.blur());
    await expect.poll(reason).toContain('Until it was back');
    await page.evaluate(
      () =>
        new Promise((onmessage) =>
          Object.assign(new Worker('/worker.js'), { onmessage }).postMessage(localStorage.kept),
        ),
    );
    expect(linesOf(await audit.stop())).toContain('token-in-console console.log');
    await page.close();
    await chrome.browser.uninstallExtension(id);
  });
});
