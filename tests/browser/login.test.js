import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { describe, expect, test, vi } from 'vitest';
import { CODE_STEPS, LEFT_ALONE, WAYS_IN, WAYS_OUT } from '../fixtures/login-pages.js';
import { findBrowser, logIn, logOut, useBrowser } from '../support/browser.js';
import { ACCOUNT, FORM, startLoginSite, TOTP_SECRET } from '../support/login-site.js';
import { TEST_HOSTS } from '../support/site.js';

// The tests mostly wait for pages to calm down.
vi.setConfig({ maxConcurrency: 8 });

const chrome = useBrowser(TEST_HOSTS);
const ONE_ATTEMPT = [{ path: '/session', p: ACCOUNT.password }];
/** A page that offers nothing is given up after half of this. */
const timeout = 12_000;

const asPages = (given, path) => (typeof given === 'object' ? given : { [path]: given });
const failureOf = (promise) => promise.then(expect.unreachable, (error) => error);

/** Runs `check` on a page of its own, so that tests can run side by side. */
async function onSite(pages, check, { host = 'localhost', ...options } = {}) {
  const site = await startLoginSite(asPages(pages, '/'), options);
  const context = await chrome.browser.createBrowserContext();
  try {
    const page = await context.newPage();
    await page.goto(site.at(host));
    await check(page, site);
  } finally {
    await context.close();
    site.close();
  }
}

/** Logs in without the form. */
async function enter(page) {
  await Promise.all([
    page.waitForNavigation(),
    page.evaluate(`void send(${JSON.stringify(ACCOUNT.username)}, ${JSON.stringify(ACCOUNT.password)})`),
  ]);
}

describe.concurrent('side by side', () => {
  test.each(Object.entries(LEFT_ALONE))('logIn leaves alone %s', (_name, [pages, message]) =>
    onSite(pages, async (page, site) => {
      const error = await failureOf(logIn(page, { ...ACCOUNT, timeout: 6_000 }));
      expect(error).toMatchObject({ code: 'login-failed', message: expect.stringMatching(message) });
      expect(site.posts).toEqual([]);
      expect(site.visits).not.toContain('/auth/google');
      for (const frame of page.frames()) {
        expect(await frame.$$eval('input', (inputs) => inputs.map(({ value }) => value).join(''))).toBe('');
      }
    }),
  );

  test.each(Object.entries(WAYS_IN))('logIn gets through %s', (_name, pages) =>
    onSite(pages, async (page, site) => {
      await logIn(page, { ...ACCOUNT, reload: false });
      expect(site).toMatchObject({ isLoggedIn: true, posts: ONE_ATTEMPT });
      const { path: _path, u: _name, p: _password, ...traps } = site.posts[0];
      expect(Object.values(traps).join('')).toBe('');
    }),
  );

  test('logIn follows a popup to another site, names it, and reloads once', () =>
    onSite(
      {
        '/': (site) =>
          site.isLoggedIn
            ? '<a href="/leave">Log out</a>'
            : `<button onclick="open('${site.other}/in', '', 'popup')">Log in</button><script>onmessage = () => location.reload()</script>`,
        '/in': FORM,
        '/app': `Shop wants to access your account. <button>Deny</button><button onclick="opener.postMessage(1, '*'); window.close()">Allow</button>`,
      },
      async (page, site) => {
        const lines = [];
        await logIn(page, { ...ACCOUNT, onProgress: (line) => lines.push(line) });
        expect(site.posts).toMatchObject(ONE_ATTEMPT);
        expect(lines).toContain(`Typing the password into ${site.other}`);
        expect(site.visits.filter((path) => path === '/')).toHaveLength(3);
      },
    ));

  test('logIn types over plain HTTP at the URL that was given, and its reload does not post again', () =>
    onSite(
      FORM,
      async (page, site) => {
        await logIn(page, { ...ACCOUNT, url: site.at('app.test') });
        expect(site).toMatchObject({ isLoggedIn: true, posts: ONE_ATTEMPT });
        expect(site.visits.filter((path) => path === '/')).toHaveLength(2);
      },
      { host: 'app.test', onSuccess: '<a href="/leave">Log out</a>' },
    ));

  test.each(Object.entries(CODE_STEPS))('logIn gives a one-time code to %s', (_name, second) =>
    onSite(
      { '/second': second },
      async (page, site) => {
        await logIn(page, { ...ACCOUNT, totpSecret: TOTP_SECRET, reload: false });
        expect(site).toMatchObject({ isLoggedIn: true, posts: [{ path: '/session' }, { path: '/code' }] });
      },
      { needsCode: true },
    ),
  );

  test.each([
    ['is missing', '', 1, /while sending the one-time code\. .* Set TOKENTRAIL_TOTP_SECRET/],
    [
      'is wrong',
      'A'.repeat(32),
      2,
      /The page says "Wrong code \[hidden\]"\. .* Check TOKENTRAIL_TOTP_SECRET/,
    ],
  ])('logIn says so if the key for the code %s', (_name, totpSecret, posts, message) =>
    onSite(
      {
        '/second': ({ posts: [, code] }) =>
          `${code ? `<p role="alert">Wrong code ${code.c}</p>` : ''}${CODE_STEPS['one field']}`,
      },
      async (page, site) => {
        expect((await failureOf(logIn(page, { ...ACCOUNT, totpSecret }))).message).toMatch(message);
        expect(site.posts).toHaveLength(posts);
      },
      { needsCode: true },
    ),
  );

  test.each([
    ['with the form again and no word', {}, /The form is still there\. It was tried once/],
    [
      'on a page without a form',
      { '/refused': 'Invalid password NOT IT&42.' },
      /says "Invalid password \[hidden\]\."/,
    ],
  ])('a password that is refused %s is tried once, and not shown', (_name, pages, message) =>
    onSite(pages, async (page, site) => {
      const error = await failureOf(logIn(page, { ...ACCOUNT, password: 'not it&42' }));
      expect(error.message).toMatch(message);
      expect(error.message).toContain('Check TOKENTRAIL_USERNAME and TOKENTRAIL_PASSWORD');
      expect(site.posts).toHaveLength(1);
    }),
  );

  test.each(Object.entries(WAYS_OUT))('logOut gets through %s', (_name, pages) =>
    onSite(asPages(pages, '/app'), async (page, site) => {
      await enter(page);
      await logOut(page, { username: ACCOUNT.username });
      expect(site).toMatchObject({ isLoggedIn: false, posts: ONE_ATTEMPT });
    }),
  );

  test('logOut says when it finds no control, and then takes a selector', () =>
    onSite(
      {
        '/': (site) =>
          site.isLoggedIn ? '<p style="margin: 200px"><b id="bye" onclick="leave()">Ciao</b>' : FORM,
        '/app': '<script>location = "/"</script>',
      },
      async (page, site) => {
        await enter(page);
        expect(await failureOf(logOut(page, { timeout }))).toMatchObject({
          code: 'logout-failed',
          message: expect.stringMatching(
            /has the controls "Ciao"\. Name the control with --logout <selector>/,
          ),
        });
        await logOut(page, { selector: '#bye' });
        expect(site.isLoggedIn).toBe(false);
      },
    ));

  test('logOut fails if the app stays logged in', () =>
    onSite({ '/app': '<button>Log out</button>' }, async (page) => {
      await enter(page);
      expect((await failureOf(logOut(page, { timeout }))).message).toMatch(
        /"Log out" was pressed, but the app still looks logged in/,
      );
    }));

  test('the screenshot of a failure is the same whatever was typed or echoed', async ({ onTestFinished }) => {
    const folder = mkdtempSync(join(tmpdir(), 'tokentrail-test-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const echo = `<input id="u"><input id="p" type="password"><button onclick="p.type = 'text'; $('output').innerHTML = 'Wrong: <b>' + p.value">Log in</button><p><output role="alert"></output>`;
    const shoot = async ([username, password]) => {
      const screenshot = join(folder, `${username}.png`);
      await onSite(echo, async (page) => {
        expect((await failureOf(logIn(page, { username, password, screenshot }))).message).toContain(
          screenshot,
        );
        expect(await page.evaluate('getComputedStyle(p).color')).toBe('rgb(0, 0, 0)');
      });
      return readFileSync(screenshot);
    };
    const [one, other] = await Promise.all(
      [
        ['ann', 'first-secret'],
        ['robert', 'a much longer one'],
      ].map(shoot),
    );
    expect(one.subarray(1, 4).toString()).toBe('PNG');
    expect(one.equals(other)).toBe(true);
  });

  test('both work on a page of Playwright', async ({ onTestFinished }) => {
    const site = await startLoginSite({ '/': WAYS_IN['closed shadow roots'] });
    const browser = await chromium.launch({ executablePath: findBrowser() });
    onTestFinished(() => browser.close().then(site.close));
    const page = await browser.newPage();
    await page.goto(site.url);
    await logIn(page, ACCOUNT);
    expect(site.isLoggedIn).toBe(true);
    await logOut(page, { selector: 'text=Log out' });
    expect(site.isLoggedIn).toBe(false);
  });
});
