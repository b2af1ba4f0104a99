import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { EXTENSION_ID } from '../../src/core/extension-id.js';
import { LOGINS } from '../fixtures/format-report.js';
import { awkwardReport, longReport, sampleReport } from '../fixtures/panel-report.js';
import { OLD_REPORT_FILE } from '../fixtures/version-1/index.js';
import { useBrowser } from '../support/browser.js';
import { DEVTOOLS_LAUNCH } from '../support/devtools.js';
import { useFolder, userOfPanel, violations } from '../support/panel-user.js';

const VIEWS = ['fixes', 'findings', 'trail', 'tokens', 'checklist', 'cookies', 'workers', 'settings'];
const FILTER = 'input[type=search]';

const chrome = useBrowser(DEVTOOLS_LAUNCH);
const folder = useFolder();
let user;
let page;
let files = 0;

beforeAll(async () => {
  page = await chrome.browser.newPage();
  user = await userOfPanel(page);
});

async function open(report) {
  const path = folder.write(`report-${++files}.json`, JSON.stringify(report));
  await user.openFile(path);
  await user.sees('.banners', basename(path));
  await user.show('findings');
}

const unfold = (frame, selector) =>
  frame.$$eval(selector, (all) => all.forEach((details) => (details.open = true)));

/** Visits each view with its details open and everything unfolded. */
async function inEveryView(check) {
  for (const view of VIEWS) {
    await user.show(view);
    if (await user.panel.$('#row-1')) await user.click(view === 'tokens' ? '#row-2' : '#row-1');
    await unfold(user.panel, 'main details');
    await check(view);
  }
}

/** The elements that push content out of sight sideways. */
const overflowing = (frame) =>
  frame.$$eval('html, .toolbar, .tabs, .page, .pane-body, .card, dialog', (all) =>
    all
      .filter((each) => each.scrollWidth > each.clientWidth + 1)
      .map((each) => each.className || each.tagName),
  );

async function inExportedPage(check) {
  const html = readFileSync(await user.exportTo(folder.path, 'HTML'));
  const tab = await chrome.browser.newPage();
  const requests = [];
  tab.on('request', (request) => requests.push(request.url()));
  const url = pathToFileURL(folder.write('report.html', html)).href;
  await tab.goto(url);
  await check(tab);
  expect(requests.filter((each) => each !== url && !each.startsWith('data:'))).toEqual([]);
  await tab.close();
  await page.bringToFront();
}

describe('the panel', () => {
  it.each([
    [400, 'dark'],
    [1100, 'light'],
  ])('fits %i px and has no axe violation in the %s theme', async (width, theme) => {
    await user.resize(width);
    await user.setTheme(theme);
    await open(sampleReport());
    const check = async (place) =>
      expect([...(await violations(user.panel)), ...(await overflowing(user.panel))], place).toEqual([]);
    await inEveryView(check);

    await user.show('findings');
    for (const button of ['Accept…', 'Export…']) {
      await user.press(button);
      await check(button);
      await user.keys('Escape');
    }
    await user.click('.coverage summary');
    await check('coverage');
    await user.click('.coverage summary');

    await open(
      sampleReport({
        findings: [],
        accepted: [],
        tokens: [],
        login: LOGINS.refused,
        errors: ['The journey threw.'],
      }),
    );
    await user.sees('#view', 'That is not a clean result');
    await check('empty');
  });

  it('opens a report of release 0.1.0 on its fixes, and claims no login', async () => {
    await user.openFile(OLD_REPORT_FILE);
    await user.show('fixes');
    await user.sees('.tabs', /Fixes 12 Findings 22 Trail Tokens 39/);
    await user.sees('#pane-title', 'Stop posting');
    expect(await user.panel.$('.session')).toBeNull();
    await user.pick('on the cookie');
    await user.sees(
      '.pane',
      /Set-Cookie: __Host-session_id=<value>.*Set by the response of \S+\/login.*5 findings/,
    );
    await user.click('.pane .link::-p-text(without Secure)');
    await user.sees('.pane', /On your server Set by the response of/);
    expect(await user.panel.$('.pane .stack')).toBeNull();
  });

  it('shows the session, the proof, why a token is one, and what does not apply', async () => {
    await open(sampleReport());
    await user.sees('.session', 'Logged in by POST /oauth/token.');
    await user.pick('Verified');
    await user.sees('.pane', 'Proof This value alone opened GET /api/me');
    await user.click('.pane .link::-p-text(refresh token 2)');
    await user.sees('.pane', /counts as a token It replaced refresh token 1. Proof This value/);
    await user.press('Show trail');
    await user.sees('[role=option][aria-selected=true]', /Issued by .* refresh token 2/);
    expect(await user.texts('.trail-head b')).toEqual(['Refresh token 1', 'Access token 1']);
    await user.show('checklist');
    await user.sees('#view', /Passed Each refresh gave a new token.*Cookie attributes Does not apply/);
  });

  it('shows nothing as passed or green without a login, and shows a rule that crashed', async () => {
    await open(
      sampleReport({ login: LOGINS.none, findings: [], errors: ['The rule token-in-url crashed.'] }),
    );
    await user.sees('.banners', 'cannot be trusted: The rule token-in-url crashed.');
    for (const view of VIEWS) {
      await user.show(view);
      await user.sees('.session', 'Nobody logged in. Log in during the audit.');
      expect(await user.text('body'), view).not.toMatch(/passed|Nothing to fix/i);
      expect(await user.panel.$('.tone-pass'), view).toBeNull();
    }
  });

  it('lets the user say that a value is not a token, and undo it', async () => {
    await open(sampleReport());
    await user.show('tokens');
    await user.pick('Refresh token 2');
    await user.press('This is not a token…');
    await user.sees('dialog', /refresh_token rt.*also stop following refresh token 1/);
    expect(await violations(user.panel)).toEqual([]);
    await user.click('dialog [type=submit]');
    await user.sees('.notice', 'this report stays as it is');
    await user.press('Dismiss');
    expect(JSON.parse(readFileSync(await user.exportTo(folder.path, 'Config'))).notTokens).toEqual([
      'refresh_token',
      'rt',
    ]);
    await user.press('Dismiss');
    for (const left of [['rt is not a token Undo'], []]) {
      await user.press('Undo');
      await expect.poll(() => user.texts('.corrections li')).toEqual(left);
    }
  });

  it('is driven by the keyboard alone', async () => {
    await open(sampleReport());
    await user.keys('ArrowLeft', 'ArrowLeft');
    expect(await user.focused()).toBe('tab-settings');
    await user.keys('ArrowRight', 'ArrowRight', '/');
    await user.devtools.keyboard.type('high');
    await expect.poll(user.rows).toHaveLength(2);
    await user.keys('Escape');
    await expect.poll(user.rows).toHaveLength(5);

    const tabTo = async (label) => {
      for (let presses = 0; presses < 12 && (await user.focused()) !== label; presses++)
        await user.keys('Tab');
      expect(await user.focused()).toBe(label);
    };
    await tabTo('Findings');
    await user.keys('ArrowDown', 'ArrowDown');
    await user.sees('#pane-title', 'Token in localStorage');
    await tabTo('Accept…');
    await user.keys('Enter');
    await expect.poll(user.focused).toBe('reason');
    await user.keys('Escape');
    await expect.poll(user.focused).toBe('Accept…');
    await user.keys('Escape');
    await expect.poll(user.focused).toBe('Findings');
    expect(await user.panel.$('.pane')).toBeNull();
  });

  it("puts the app's frame first, folds the library's, and says when Sources lacks the file", async () => {
    await open(sampleReport());
    await user.pick('Token in localStorage');
    expect(await user.text('.stack')).toMatch(
      /^saveSession auth.ts:42 storage.set.* 2 library frames saveSession/,
    );
    await user.click('.stack-lead button');
    await user.sees('.notice', /Could not open .*auth.ts:42:3: Sources does not have that file/);
    await user.press('Dismiss');
  });

  it('filters by severity, surface and acceptance', async () => {
    await open(sampleReport());
    await user.click('.chip::-p-text(High)');
    await user.panel.select('[aria-label=Place]', 'serviceWorker');
    await expect.poll(user.rows).toEqual([expect.stringContaining('Service worker reads a token')]);
    await user.click('.chip::-p-text(Accepted)');
    await user.sees('#view', 'Nothing matches');
    await user.panel.select('[aria-label=Place]', '');
    await user.pick('BroadcastChannel');
    await user.sees('.pane', 'Goes with the next release');
  });

  it("shows a token's claims and time left, and leads on to its trail", async () => {
    await open(sampleReport());
    await user.pick('any origin');
    await user.click('.pane .link::-p-text(access token 1)');
    await user.sees('.pane', /14 min left.*alg "ES256".*email withheld/);
    await user.press('Show trail');
    await user.sees('[role=option][aria-selected=true]', /^Access token 1/);
    await user.panel.select('[aria-label="Kind of token"]', 'refresh');
    await expect.poll(() => user.text('.list')).toMatch(/^Refresh token 1(?!.*Access token)/);
  });

  it('copies a finding as Markdown', async () => {
    await open(sampleReport());
    await user.pick('Token in localStorage');
    await user.press('Copy as Markdown');
    await user.show('settings');
    await user.click('textarea');
    await user.devtools.keyboard.press('v', { commands: ['Paste'] });
    expect(await user.panel.$eval('textarea', (field) => field.value)).toMatch(
      /^#+ .*Token in localStorage[^]*auth\.ts:42/,
    );
    await user.keys('Tab');
    await user.sees('.notice', /Trusted origins: not saved.*expected an origin/);
  });

  it('names what is wrong with a file, and keeps the report on show', async () => {
    await open(sampleReport());
    await user.openFile(folder.write('baseline.json', '{ "version": 1, "entries": [] }'));
    await user.sees('.notice', 'Could not open baseline.json: this is a baseline');
    expect(await user.rows()).toHaveLength(5);
  });

  it('keeps markup and escapes as text, and links only to https', async () => {
    await open(awkwardReport());
    await inEveryView(async (view) => {
      const text = await user.text(view === 'settings' ? 'body' : '#view');
      expect(text, view).toContain('<img src=x onerror=alert(1)>"\'|`&amp;\\u001b[31m\\u202e');
      for (const raw of ['\u001b', '\u202e']) expect(text, view).not.toContain(raw);
      expect(await user.texts('img, a:not([href^="https:"])'), view).toEqual([]);
    });
  });

  it.each([
    [1, 10_000],
    [1000, 10],
  ])('draws only the rows in view of %i tokens with %i steps each', async (tokens, steps) => {
    await open(longReport(tokens, steps));
    await user.show('trail');
    await user.click('#row-1');
    await user.keys('End');
    await user.sees('[role=option][aria-selected=true]', '#9999.');
    expect(await (await user.panel.$('[role=option][aria-selected=true]')).isIntersectingViewport()).toBe(
      true,
    );
    expect((await user.rows()).length).toBeLessThan(40);

    await user.type(FILTER, '#7777.');
    await expect
      .poll(user.rows)
      .toEqual([expect.stringMatching(/^Refresh token/), expect.stringContaining('#7777.')]);
  });
});

describe('the HTML report', () => {
  it('loads nothing, fits a phone, and has no axe violation in either theme', async () => {
    await open(sampleReport());
    await inExportedPage(async (tab) => {
      await tab.click('.trail ::-p-text(Stored in localStorage auth)');
      expect(await tab.$eval(':target', (target) => target.checkVisibility() && target.innerText)).toContain(
        'A refresh token was written',
      );
      await unfold(tab, 'details');
      const backgrounds = new Set();
      for (const [width, value] of [
        [400, 'light'],
        [1200, 'dark'],
      ]) {
        await tab.setViewport({ width, height: 800 });
        await tab.emulateMediaFeatures([{ name: 'prefers-color-scheme', value }]);
        backgrounds.add(await tab.$eval('html', (root) => getComputedStyle(root).backgroundColor));
        expect([...(await violations(tab)), ...(await overflowing(tab))], value).toEqual([]);
      }
      expect(backgrounds.size).toBe(2);
    });
  });

  it('keeps markup as text', async () => {
    await open(awkwardReport());
    await inExportedPage(async (tab) => {
      expect(await tab.title()).toContain('</title><img src=x');
      expect(await tab.$$('main img, script, a[href^=javascript]')).toEqual([]);
    });
  });
});

it("the toolbar icon's popup points to the panel", async () => {
  const tab = await chrome.browser.newPage();
  await tab.goto(`chrome-extension://${EXTENSION_ID}/panel/popup.html`);
  expect(await tab.$eval('main', (main) => main.innerText)).toContain('lives in DevTools');
  expect(await violations(tab)).toEqual([]);
});
