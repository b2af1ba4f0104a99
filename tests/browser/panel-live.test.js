import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { logIn, logOut, refresh } from '../../demo/journey.mjs';
import { startDemo } from '../../demo/server.ts';
import { stopWorker } from '../support/audits.js';
import { startAudit, useBrowser } from '../support/browser.js';
import { DEVTOOLS_LAUNCH } from '../support/devtools.js';
import { useFolder, userOfPanel, violations } from '../support/panel-user.js';

const CLI = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
const JOURNEY = new URL('../../demo/journey.mjs', import.meta.url).href;
/** A name that is not loopback to the product, for the demo's own server. */
const STAGING = 'staging.test';

const chrome = useBrowser({
  ...DEVTOOLS_LAUNCH,
  args: [...DEVTOOLS_LAUNCH.args, `--host-resolver-rules=MAP ${STAGING} 127.0.0.1`],
});
const folder = useFolder();
let demo;
let page;
let user;

beforeAll(async () => (demo = await startDemo()));
afterAll(() => demo.close());

async function openOn(url) {
  page = await chrome.browser.newPage();
  await page.goto(url);
  user = await userOfPanel(page);
}

async function reloadForFullCoverage() {
  await Promise.all([page.waitForNavigation(), user.press('Reload')]);
  await expect.poll(() => user.text('.banners')).toBe('');
}

async function closeAndForget() {
  await user.panel.evaluate('chrome.storage.local.clear()');
  const session = await page.createCDPSession();
  await session.send('Storage.clearDataForOrigin', {
    origin: new URL(page.url()).origin,
    storageTypes: 'all',
  });
  await page.close();
}

const stored = () => user.panel.evaluate('chrome.storage.local.get(null)');
const badge = () =>
  user.panel.evaluate('chrome.action.getBadgeText({ tabId: chrome.devtools.inspectedWindow.tabId })');
const exported = async (name) => JSON.parse(readFileSync(await user.exportTo(folder.path, name), 'utf8'));

/** Copies the refresh token to a new key, which is a new leak. */
const leakTo = (key, tab = page) =>
  tab.evaluate((name) => localStorage.setItem(name, localStorage.refresh_token), key);

function runCli(baseline, afterLogin) {
  const journey = `import { logIn } from '${JOURNEY}';
    export default async ({ page }) => { await logIn(page); ${afterLogin} };`;
  const args = ['--script', folder.write('journey.mjs', journey), '--baseline', baseline, '--format', 'json'];
  return new Promise((resolve) => {
    execFile(process.execPath, [CLI, 'audit', demo.leakyUrl, ...args], (error, stdout) =>
      resolve({ code: error?.code ?? 0, findings: JSON.parse(stdout).findings }),
    );
  });
}

// One audit, in the order that a person would go through it.
describe('a manual audit of the leaky demo', () => {
  beforeAll(() => openOn(demo.leakyUrl));
  afterAll(closeAndForget);

  it('says what to do, then shows the findings of a login without a reload', async () => {
    await user.sees('#view', 'Log in to the app in this tab');
    await reloadForFullCoverage();
    expect(await violations(user.panel)).toEqual([]);
    await logIn(page);
    await user.sees('.list', 'Take the refresh token out of localStorage');
    await user.show('findings');
    for (const place of [
      'localStorage · refresh_token',
      'sessionStorage · access_token',
      'IndexedDB ·',
      'BroadcastChannel · auth',
      'Cookie ·',
      'service-worker.ts:',
    ]) {
      await user.sees('.list', place);
    }
    await user.sees('#row-0', /^Critical/);
    await expect.poll(badge).toMatch(/^[1-9]\d*$/);
  });

  it.each([
    ['Service worker reads', 'service-worker.ts', "store.get('refresh_token')"],
    ['localStorage · refresh_token', 'session.ts', "localStorage.setItem('refresh_token'"],
  ])('opens the line of "%s" in Sources', async (row, file, code) => {
    await user.pick(row);
    await user.click('.stack-lead button');
    await expect.poll(user.shownSource).toMatchObject({
      url: expect.stringContaining(`leaky/browser/${file}`),
      text: expect.stringContaining(code),
    });
    await user.showPanel();
  });

  it('draws the trail, where a step opens its finding', async () => {
    await user.press('Show trail');
    await user.sees('[role=option][aria-selected=true]', /Storage: .*localStorage/);
    await user.sees('.list', /Server: Issued.*Workers: /s);
    await user.pick('Stored in IndexedDB');
    await user.sees('.pane', 'Place IndexedDB field-notes/auth');
    await user.show('findings');
  });

  it('accepts a finding with a reason, for its origin', async () => {
    await user.pick('localStorage · refresh_token');
    await user.press('Accept…');
    expect(await user.panel.$eval('dialog [type=submit]', (button) => button.disabled)).toBe(true);
    await user.type('#reason', 'Ticket 12');
    await user.keys('Enter');
    await user.sees('.pane', 'Accepted because Ticket 12');
    expect(await user.text('.list')).not.toMatch(/Token in localStorage/);
    expect((await stored()).preferences.acceptances).toMatchObject({
      [new URL(demo.leakyUrl).origin]: [{ reason: 'Ticket 12' }],
    });
    expect((await exported('Accepted findings')).entries).toMatchObject([
      { rule: 'token-in-local-storage', reason: 'Ticket 12' },
    ]);
  });

  it('exports a baseline that passes a new login in CI, and fails a new leak', async () => {
    const baseline = await user.exportTo(folder.path, 'All findings');
    expect(await runCli(baseline, '')).toEqual({ code: 0, findings: [] });
    const leak = 'await page.evaluate(() => localStorage.setItem("copy", localStorage.refresh_token));';
    expect(await runCli(baseline, leak)).toMatchObject({ code: 1, findings: [{ location: 'copy' }] });
  });

  it('loses nothing while DevTools is closed', async () => {
    const before = await exported('JSON');
    await user.devtools.close();
    await leakTo('while-closed');
    user = await userOfPanel(page);
    await user.show('findings');
    await user.sees('.list', 'while-closed');
    const after = await exported('JSON');
    expect(after.startedAt).toBe(before.startedAt);
    expect(after.findings.map(({ id }) => id)).toEqual(
      expect.arrayContaining(before.findings.map(({ id }) => id)),
    );
    expect(after.accepted).toMatchObject([{ reason: 'Ticket 12' }]);
  });

  it("goes on when Chrome stops the extension's worker", async () => {
    // Puppeteer's worker.close() attaches first, and an attached session can hold the worker's next start.
    await stopWorker(page, 'chrome-extension:');
    await leakTo('after-restart');
    await user.sees('.list', 'after-restart');
    await user.sees('.list', 'while-closed');
  });

  it('keeps a key that holds markup as text, and a token in a key secret', async () => {
    await leakTo('<b>"|\u001b[2J');
    await user.sees('.list', '<b>"|\\u001b[2J');
    await page.evaluate(() => localStorage.setItem(`seen:${localStorage.refresh_token}`, '1'));
    await user.sees('.list', 'seen:');
  });

  it('shows, exports and stores no issued token', async () => {
    const outputs = [JSON.stringify(await stored())];
    for (const name of ['JSON', 'HTML', 'Markdown', 'All findings']) {
      outputs.push(readFileSync(await user.exportTo(folder.path, name), 'utf8'));
    }
    for (const view of [
      'fixes',
      'trail',
      'tokens',
      'checklist',
      'cookies',
      'workers',
      'settings',
      'findings',
    ]) {
      await user.show(view);
      if (await user.panel.$('.list')) await user.click('.list [role=option]');
      const rows = await user.panel.evaluate(() =>
        Number(document.querySelector('[role=option]')?.ariaSetSize ?? 1),
      );
      await user.keys('Home');
      for (let row = 0; row < rows; row++) {
        outputs.push(await user.panel.content());
        await user.keys('ArrowDown');
      }
      expect(await violations(user.panel), view).toEqual([]);
    }
    const everything = outputs.join('\n');
    expect(demo.issued.length).toBeGreaterThan(2);
    expect(demo.issued.filter(({ value }) => everything.includes(value.slice(-16)))).toEqual([]);
  });

  it('follows a token that the user names, exports that as a config, and undoes it', async () => {
    await page.evaluate(() => localStorage.setItem('zq', 'k3Jx9QpL7vWm2ZtR8bNc5HdY'));
    await user.show('tokens');
    await user.press('Name a missed token…');
    await user.type('#token-name', 'zq');
    expect(await violations(user.panel)).toEqual([]);
    await user.keys('Enter');
    await user.sees('.corrections', 'zq is a token');
    await page.evaluate(() => localStorage.setItem('zq', 'Y5dH2cNb8RtZ7mWv9LpQ3xJk'));
    expect(await exported('Config')).toMatchObject({ version: 1, tokenNames: ['zq'] });
    expect((await exported('JSON')).findings.map(({ location }) => location)).toContain('zq');
    await user.press('Dismiss');
    await user.press('Undo');
    await expect.poll(async () => (await stored()).preferences.settings.tokenNames).toEqual([]);
  });

  it('drops the findings of a value that is not a token, until the user undoes that', async () => {
    const cookieFindings = async () =>
      (await exported('JSON')).findings.filter(({ location }) => location === 'session_id');
    await user.type('input[type=search]', 'session_id');
    await user.pick('Session token');
    await user.press('This is not a token…');
    await user.click('dialog [type=submit]');
    await user.sees('#view', 'Nothing matches');
    expect(await cookieFindings()).toEqual([]);
    await user.press('Dismiss');
    await user.press('Undo');
    await user.sees('.list', 'Session token');
    expect(await cookieFindings()).not.toEqual([]);
  });

  it('checks a marked logout', async () => {
    await logOut(page);
    await user.press('Mark logout');
    await user.sees('.notice', 'Logout checked');
    await user.show('checklist');
    await user.sees('.verdict', /logout Failed/i);
    await user.show('findings');
  });

  it('keeps the report after Stop, and reopens an export of it', async () => {
    await user.press('Stop the audit');
    await user.sees('.banners', 'The audit has stopped');
    await user.click('.list [role=option]');
    await user.keys('Home');
    const [rows, details] = [await user.text('#tab-findings'), await user.text('.pane')];
    const file = await user.exportTo(folder.path, 'JSON');

    await user.press('Start a new audit');
    await user.watching();
    await user.openFile(file);
    await user.sees('.banners', 'Saved report');
    await user.click('#row-0');
    expect([await user.text('#tab-findings'), await user.text('.pane')]).toEqual([rows, details]);
  });
});

describe('the controls of an audit', () => {
  afterEach(closeAndForget);

  it('shows at once what a logged-in page has stored, then pauses, clears and takes in other tabs', async () => {
    page = await chrome.browser.newPage();
    await page.goto(demo.leakyUrl);
    await logIn(page);
    user = await userOfPanel(page);
    await user.show('findings');
    await user.sees('.list', /likely localStorage · refresh_token/);
    await reloadForFullCoverage();

    const post = (channel, tab = page) =>
      tab.evaluate((name) => new BroadcastChannel(name).postMessage(localStorage.refresh_token), channel);
    await user.press('Pause');
    await user.sees('.banners', 'Paused');
    await page.evaluate(() => console.log(localStorage.refresh_token));
    await user.press('Resume');
    await expect.poll(() => user.text('.banners')).toBe('');
    await post('resumed');
    await user.sees('.list', 'resumed');
    expect((await exported('JSON')).findings.map(({ surface }) => surface)).not.toContain('console');

    await user.press('Clear');
    await expect.poll(() => user.text('#view')).not.toContain('resumed');

    await user.press('Include other tabs');
    await user.sees('.toolbar', 'Watching 1 tab');
    const other = await chrome.browser.newPage();
    await other.goto(demo.leakyUrl);
    await user.sees('.toolbar', 'Watching 2 tabs');
    await post('second-tab', other);
    await other.close();
    await page.bringToFront();
    await user.sees('.list', 'second-tab');
  });

  it('starts once a page can be watched, and applies settings to the running audit', async () => {
    await openOn('data:text/html,Not a web app');
    await user.sees('#view', /This page cannot be watched.*shows a data: page/);
    expect(await violations(user.panel)).toEqual([]);
    await page.goto(demo.leakyUrl);
    await user.watching();
    await page.reload();
    await logIn(page);
    await user.show('findings');
    await user.sees('.list', 'sessionStorage ·');
    await user.sees('.coverage summary', /^Looked for leaks in/);

    await user.show('settings');
    await user.panel.select('[aria-label="Severity of token-in-session-storage"]', 'off');
    await user.click('[type=checkbox]');
    await user.click('.coverage summary');
    await user.sees('.coverage-body', /debugger/);
    await user.show('findings');
    await expect.poll(() => user.text('.list')).not.toContain('sessionStorage ·');
  });

  it('sends active checks off loopback only once the origin is typed', async () => {
    const url = demo.leakyUrl.replace('127.0.0.1', STAGING);
    const { origin } = new URL(url);
    await openOn(url);
    await reloadForFullCoverage();
    await user.press('Active checks…');
    await user.sees('dialog', 'it has seen none yet');
    await user.keys('Escape');
    await user.show('settings');
    await user.type('.short', '0');
    await user.keys('Enter');
    await user.sees('.notice', 'Grace period: saved');
    await logIn(page);
    await refresh(page);

    await user.press('Active checks…');
    await user.sees('dialog', `POST ${origin}/oauth/token`);
    await user.sees('dialog', /This can end your session.*at most \d+ requests/);
    expect(await violations(user.panel)).toEqual([]);
    await user.type('#named-origin', 'http://other.test');
    await user.keys('Enter');
    expect(await user.panel.$eval('dialog [type=submit]', (button) => button.disabled)).toBe(true);
    expect((await stored()).preferences.settings.activeOrigins).toEqual([]);

    await user.type('#named-origin', origin);
    await user.keys('Enter');
    await user.sees('.notice', 'The active checks have ended');
    await user.click('.requests summary');
    await user.sees('.requests', `Rotate POST ${origin}/oauth/token`);
    await user.sees('.requests tbody', /Replay .*refresh token \d+ 200/);
    expect((await stored()).preferences.settings.activeOrigins).toEqual([origin]);
    await user.show('fixes');
    await user.pick('Verified');
    await user.sees('.pane', /Proof .*GET \S*\/api\/notes/);
  });

  it("follows a script's audit without changing it, and leaves unreadable settings alone", async () => {
    page = await chrome.browser.newPage();
    const audit = await startAudit(page, { rules: { 'token-in-local-storage': 'low' } });
    await page.goto(demo.leakyUrl);
    user = await userOfPanel(page);
    await user.sees('.banners', 'A script started this audit');
    await user.panel.evaluate('chrome.storage.local.set({ preferences: { version: 99 } })');
    await user.sees('.banners', /unreadable.*version 99/);

    await logIn(page);
    await user.show('findings');
    await user.pick('sessionStorage ·');
    await user.press('Accept…');
    await user.type('#reason', 'Only in the panel');
    await user.keys('Enter');
    await user.sees('.pane', 'Accepted because');
    expect((await stored()).preferences).toEqual({ version: 99 });

    const report = await audit.stop();
    expect(report.accepted).toEqual([]);
    expect(report.findings.find(({ rule }) => rule === 'token-in-local-storage').severity).toBe('low');
    await user.sees('.banners', /audit has (?:stopped|ended)/);
  });
});
