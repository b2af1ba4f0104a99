import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { html } from '../support/site.js';
import {
  PAGE_LEAKS,
  rulesOf,
  startScenarioSite,
  withAndWithout,
  WORKER_LEAKS,
} from '../support/transparency.js';

const chrome = useBrowser();

const STRICT = {
  'content-security-policy':
    "default-src 'self'; frame-src *; require-trusted-types-for 'script'; trusted-types 'none'",
};

const STRICT_WORKER = { 'content-security-policy': "default-src 'self'" };

async function runIn(realm, mode) {
  if (realm === 'page') return self.run(mode);
  const { port1, port2 } = new MessageChannel();
  if (realm === 'service worker') await navigator.serviceWorker.register('/worker.js');
  const worker =
    realm === 'service worker' ? (await navigator.serviceWorker.ready).active : new Worker('/worker.js');
  worker.postMessage(mode, [port2]);
  return new Promise((resolve) => (port1.onmessage = ({ data }) => resolve(data)));
}

/** What DevTools shows: errors, and each console line with the position that it is credited to. */
function recordConsole(page) {
  const lines = [];
  page.on('pageerror', (error) => lines.push(`uncaught ${error.message}`));
  page.on('console', (message) => {
    const { url, lineNumber } = message.location();
    lines.push(`${message.type()} ${message.text().slice(0, 3)} ${url}:${lineNumber}`);
  });
  return lines;
}

test.for([
  ['page', 'ordinary'],
  ['page', 'patched'],
  ['page', 'frozen'],
  ['page', 'strict'],
  ['dedicated worker', 'ordinary'],
  ['dedicated worker', 'patched'],
  ['dedicated worker', 'frozen'],
  ['dedicated worker', 'strict'],
  ['service worker', 'ordinary'],
  ['service worker', 'patched'],
  ['service worker', 'frozen'],
  ['service worker', 'strict'],
])('every scenario ends the same in a %s (%s), and its leaks are found', async ([realm, mode]) => {
  const policy = realm === 'page' ? [STRICT, {}] : [{}, STRICT_WORKER];
  const site = await startScenarioSite({}, ...(mode === 'strict' ? policy : []));
  const { without, audited, report } = await withAndWithout(chrome, async (page) => {
    const lines = recordConsole(page);
    await page.goto(site.url);
    const results = JSON.parse(await page.evaluate(runIn, realm, mode));
    // A worker's lines reach Puppeteer in their own time.
    return realm === 'page' ? { ...results, lines: lines.sort((a, b) => a.localeCompare(b)) } : results;
  });

  expect(without.failed).toBeUndefined();
  expect(Object.keys(without).filter((name) => without[name] === 'never ended')).toEqual([]);
  expect(without.unhandledRejections).toEqual([[true, 'TypeError']]);
  if (realm === 'page') expect(without.lines.join()).toContain(`log app ${site.url}/everywhere.js:`);
  expect(audited).toEqual(without);
  expect(rulesOf(report)).toEqual(expect.arrayContaining(realm === 'page' ? PAGE_LEAKS : WORKER_LEAKS));
});

test('a page with a cross-origin frame sees only its own mutations and frames', async () => {
  const watch = `<script src="/harness.js"></script><script>
    const seen = [];
    new MutationObserver((records) => {
      for (const { addedNodes, removedNodes } of records)
        for (const node of [...addedNodes, ...removedNodes]) seen.push(node.nodeName);
    }).observe(document, { childList: true, subtree: true });
    document.addEventListener('load', (event) => seen.push('load ' + event.target.nodeName), true);
  </script>`;
  const site = await startScenarioSite({ '/': html(watch) });
  const { without, audited, report } = await withAndWithout(chrome, async (page) => {
    await page.goto(site.url);
    return page.evaluate(async (other) => {
      const frame = await openFrame(`${other}/frame`);
      await leak();
      const { refresh_token: token } = await (await fetch('/login', { method: 'POST' })).json();
      frame.postMessage(token, '*');
      await next(self, 'message');
      return [seen, window.length];
    }, site.other);
  });

  expect(without).toEqual([['IFRAME', 'load IFRAME'], 1]);
  expect(audited).toEqual(without);
  expect(rulesOf(report)).toContain('token-posted-to-any-origin');
});

test('a page with a popup keeps its frames, and sees at most one frame come and go', async () => {
  const site = await startScenarioSite({
    '/popup': html(`<script>opener.postMessage('ready', '*')</script>`),
  });
  const { without, audited, report } = await withAndWithout(chrome, async (page) => {
    await page.goto(site.url);
    return page.evaluate(async (other) => {
      const records = [];
      new MutationObserver((list) => records.push(...list)).observe(document, {
        childList: true,
        subtree: true,
      });
      const popup = open(`${other}/popup`);
      const { source } = await next(self, 'message');
      await leak();
      const state = [source === popup, window.length, popup.length, document.documentElement.outerHTML];
      return { state, records: records.length };
    }, site.other);
  });

  expect(audited.state).toEqual(without.state);
  expect(without.records).toBe(0);
  // The debugger needs a cross-origin window to set its breakpoint, and has no handle on the popup.
  expect(audited.records).toBeLessThanOrEqual(2);
  expect(rulesOf(report)).toEqual(expect.arrayContaining(PAGE_LEAKS));
});

/** The hooks that are in place. A stack frame says so when its `this` is a proxy. */
function listHooks() {
  const names = Object.getOwnPropertyNames(self).filter(
    (name) => /^[A-Z]/.test(name) && self[name]?.prototype,
  );
  const owners = [['', self], ['console', console], ...names.map((name) => [name, self[name].prototype])];
  function frameOn() {
    return new Error().stack.split('\n')[1];
  }
  const isProxy = (part) => typeof part === 'function' && frameOn.call(part).includes('at Proxy.');
  return owners.flatMap(([name, owner]) =>
    Object.entries(Object.getOwnPropertyDescriptors(owner))
      .filter(([, { value, get, set }]) => [value, get, set].some(isProxy))
      .map(([key]) => `${name}.${key}`),
  );
}

test('the built-ins are the originals in a tab outside the audit, and after it', async () => {
  const site = await startScenarioSite();
  const untouched = await (await chrome.newContext()).newPage();
  await untouched.goto(site.url);
  const natives = await untouched.evaluate(listHooks);
  const hooksIn = async (tab) => (await tab.evaluate(listHooks)).filter((name) => !natives.includes(name));
  const { page, audit, context } = await chrome.audited();
  const [outside, holder] = [await context.newPage(), await context.newPage()];
  await audit.addPage(holder);
  for (const tab of [page, outside, holder]) await tab.goto(site.url);
  await holder.evaluate(() => void (self.held = localStorage));

  await expect.poll(() => hooksIn(outside)).toEqual([]);
  expect
    .soft(await hooksIn(page))
    .toEqual(expect.arrayContaining(['.fetch', 'console.log', 'Storage.setItem', 'Function.toString']));
  await audit.stop();
  await expect.poll(() => hooksIn(page)).toEqual([]);
  await expect
    .poll(async () => (await hooksIn(holder)).filter((name) => !name.includes('Storage')))
    .toEqual([]);
  const stillWorks = () => (held.setItem('key', 'value'), [held === localStorage, held.key(0)]);
  expect(await holder.evaluate(stillWorks)).toEqual([true, 'key']);
});
