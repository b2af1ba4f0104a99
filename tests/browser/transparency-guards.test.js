import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EXTENSION_ID } from '../../src/core/extension-id.js';
import * as relay from '../../src/core/relay.js';
import { extensionPath, useBrowser } from '../support/browser.js';
import { html, script } from '../support/site.js';
import { PAGE_LEAKS, rulesOf, startScenarioSite } from '../support/transparency.js';

const chrome = useBrowser();
const PRESENT = 'tokentrail:present';
const EVENTS = [
  PRESENT,
  ...Object.values(relay).filter((name) => typeof name === 'string' && name !== relay.PROBE_URL),
];

/** `eavesdrop(window)` notes every relay event that it can hear, and answers each as a content script would. */
const EAVESDROP = `
self.heard = [];
self.eavesdrop = (view) => {
  const names = ${JSON.stringify(EVENTS)};
  const { dispatchEvent } = view.EventTarget.prototype;
  const hear = (event, target) => {
    if (event.type !== ${JSON.stringify(PRESENT)}) heard.push(event.type);
    (event.relatedTarget ?? target)?.dispatchEvent(new Event('off'));
  };
  for (const name of names) {
    for (const target of [view, view.document]) target.addEventListener(name, (event) => {
      heard.push(name);
      event.preventDefault();
      event.relatedTarget?.dispatchEvent(new Event('off'));
    }, true);
  }
  view.EventTarget.prototype.dispatchEvent = function (event) {
    if (event.type !== 'off') hear(event, this);
    return dispatchEvent.call(this, event);
  };
  for (const name of ['CustomEvent', 'MouseEvent'])
    view[name] = new Proxy(view[name], { construct: (original, args) => (heard.push(name), new original(...args)) });
};`;

const WATCHED_PAGE = html(`<script src="/harness.js"></script>`);

async function openAudited(routes) {
  const site = await startScenarioSite({
    '/': html(`<script>${EAVESDROP}</script><script src="/harness.js"></script>`),
    '/child': WATCHED_PAGE,
    ...routes,
  });
  const { page, audit } = await chrome.audited();
  await page.goto(site.url);
  return { site, page, audit };
}

test.for(
  Object.entries({
    'its own window': () => (eavesdrop(self), leak()),
    'a blank frame': async () => {
      const view = document.body.appendChild(document.createElement('iframe')).contentWindow;
      eavesdrop(view);
      view.eval(await (await fetch('/harness.js')).text());
      await view.leak();
    },
    'a blank popup': async () => {
      const view = open();
      eavesdrop(view);
      view.eval(await (await fetch('/harness.js')).text());
      await view.leak();
    },
    'its window after document.open()': async () => {
      document.open();
      eavesdrop(self);
      document.write('<p>Again');
      document.close();
      await leak();
    },
  }),
)('a page cannot hear or stop the relay in %s', async ([, journey]) => {
  const { page, audit } = await openAudited();
  await page.evaluate(journey);

  expect(rulesOf(await audit.report())).toEqual(expect.arrayContaining(PAGE_LEAKS));
  expect(await page.evaluate('heard')).toEqual([]);
});

// Chrome injects nothing into a window that is waiting for its first document, so there the page comes first.
test.for(['frame', 'popup'])(
  'a page that tampers with a %s before it loads hides nothing stored there',
  async (kind) => {
    const { page, audit } = await openAudited();
    await page.evaluate(async (isPopup) => {
      const frame = Object.assign(document.createElement('iframe'), { src: '/child' });
      const view = isPopup ? open('/child') : document.body.appendChild(frame).contentWindow;
      eavesdrop(view);
      await next(view, 'load');
      const { refresh_token: token } = await (await fetch('/login', { method: 'POST' })).json();
      view.localStorage.setItem('kept', token);
      await leak();
    }, kind === 'popup');
    const report = await audit.stop();

    expect(rulesOf(report)).toEqual(expect.arrayContaining(PAGE_LEAKS));
    expect(report.findings.map(({ location }) => location)).toContain('kept');
    expect(report.coverage[0]).toMatchObject({
      status: 'partial',
      reason: expect.stringContaining('could not watch the scripts in a frame'),
    });
  },
);

test('forged events neither stop the audit nor add to its report', async () => {
  const { page, audit } = await openAudited();
  const answers = await page.evaluate(async (names) => {
    const { refresh_token: token } = await (await fetch('/login', { method: 'POST' })).json();
    const observation = {
      type: 'set',
      time: Date.now(),
      surface: 'localStorage',
      key: 'forged',
      value: token,
    };
    const detail = `${JSON.stringify(observation)},`;
    const line = document.createElement('span');
    const answered = [];
    for (const name of names)
      line.addEventListener(name, (event) => event.detail !== detail && answered.push(name));
    addEventListener(
      'tokentrail:offer',
      (event) => (event.relatedTarget ?? line) !== line && answered.push('offer'),
    );
    for (const name of names) {
      dispatchEvent(new MouseEvent(name, { relatedTarget: line }));
      for (const target of [self, document, line]) target.dispatchEvent(new CustomEvent(name, { detail }));
    }
    postMessage({ type: 'observations', url: location.href, batch: detail }, '*');
    dispatchEvent(new MessageEvent('message', { data: token, origin: 'https://forged.example' }));
    // Text that would end its string and start an observation, were it not quoted.
    localStorage.setItem(
      'text',
      `"},${JSON.stringify({ ...observation, type: 'cookie', line: 'forged=1' })},{"":"`.replace(token, ''),
    );
    await leak();
    return [answered, typeof chrome.runtime];
  }, EVENTS);
  const report = await audit.stop();

  expect(answers).toEqual([[], 'undefined']);
  expect(rulesOf(report)).toEqual(expect.arrayContaining(PAGE_LEAKS));
  expect(JSON.stringify(report)).not.toContain('forged');
});

test("a page cannot load any of the extension's files", async () => {
  const { page } = await openAudited();
  const files = readdirSync(extensionPath, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /\.\w+$/.test(name),
  );
  const urls = ['/data', ...files.map((name) => `chrome-extension://${EXTENSION_ID}/${name}`)];
  const load = (all) =>
    Promise.all(
      all.map((url) =>
        fetch(url).then(
          () => url,
          () => [],
        ),
      ),
    );

  expect(files).toContain('manifest.json');
  expect((await page.evaluate(load, urls)).flat()).toEqual(['/data']);
});

test("forged script addresses are never fetched with the user's cookies", async () => {
  const { site, page, audit } = await openAudited({
    '/forged.js': script('//# sourceMappingURL=/forged.map'),
    '/worker.js': script(`if (self.never) importScripts('/forged-import.js');`),
  });
  await page.evaluate(async (other) => {
    document.cookie = 'account=1';
    await navigator.serviceWorker.register('/worker.js');
    await navigator.serviceWorker.ready;
    const { refresh_token: token } = await (await fetch('/login', { method: 'POST' })).json();
    for (const [index, url] of [
      `${origin}/forged.js`,
      `${origin}/forged-action`,
      `${other}/forged-other.js`,
    ].entries())
      document.head.append(
        Object.assign(document.createElement('script'), {
          text: `localStorage.setItem('key${index}', '${token}')\n//# sourceURL=${url}`,
        }),
      );
  }, site.other);
  await audit.stop();

  const cookiesFor = (isWanted) =>
    Object.fromEntries(
      site.requests.filter(({ url }) => isWanted(url)).map(({ url, headers }) => [url, headers.cookie]),
    );
  expect(cookiesFor((url) => url === '/login')).toEqual({ '/login': 'account=1' });
  expect(cookiesFor((url) => url.includes('forged'))).toStrictEqual({
    '/forged.js': undefined,
    '/forged.map': undefined,
    '/forged-import.js': undefined,
  });
});
