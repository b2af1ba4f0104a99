import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { linesOf } from '../support/audits.js';
import { useBrowser } from '../support/browser.js';
import { checklistOf } from '../support/session-journey.js';
import { html, json, startSite } from '../support/site.js';
import { opaque } from '../support/tokens.js';

const chrome = useBrowser();
const SAFE = 'HttpOnly; Secure; SameSite=Strict; Path=/';
const FORM =
  '<form method="post" action="/x"><input name="u"><input name="p" type="password"><button>Go</button></form>';

/** A classic site whose names say nothing. It gives every visitor a cookie, and its logout only deletes the cookies. */
async function formSite(password) {
  const [visitor, session] = [opaque(), opaque()];
  const isIn = ({ headers }) => [visitor, session].every((value) => headers.cookie?.includes(value));
  const redirect = (cookies) => ({ status: 303, headers: { location: '/', 'set-cookie': cookies } });
  const site = await startSite({
    '/': ({ request }) =>
      isIn(request)
        ? html('<a href="/y">Leave</a>')
        : html(FORM, { 'set-cookie': `__Host-a=${visitor}; ${SAFE}` }),
    '/x': async ({ request }) =>
      redirect([`__Host-b=${(await text(request)).includes(password) ? session : opaque()}; ${SAFE}`]),
    '/y': redirect([`__Host-b=; Max-Age=0; ${SAFE}`]),
  });
  return { ...site, secrets: [password, visitor, session] };
}

async function submit(page, password) {
  await page.type('[name=p]', password);
  await Promise.all([page.waitForNavigation(), page.keyboard.press('Enter')]);
}

test('a form login is refused, then works, and is proved to outlive its logout', async () => {
  const password = opaque();
  const site = await formSite(password);
  const { page, audit, context } = await chrome.audited();
  await page.goto(site.url);
  await submit(page, 'not-the-password-7');
  expect(await audit.report()).toMatchObject({ login: { status: 'refused' }, tokens: [] });

  await submit(page, password);
  const jar = await context.cookies();
  const { login, tokens } = await audit.runActiveChecks();
  expect(login.summary).toBe('Logged in by POST /x. The session is the cookies __Host-b and __Host-a.');
  expect(tokens.map(({ proof }) => /together with the cookie (\S+),/.exec(proof)[1])).toEqual([
    '__Host-a',
    '__Host-b',
  ]);
  expect(await context.cookies()).toEqual(jar);

  await Promise.all([page.waitForNavigation(), page.click('a')]);
  const report = await audit.runActiveChecks();
  expect(report.findings[0]).toMatchObject({
    rule: 'session-valid-after-logout',
    severity: 'high',
    verified: true,
  });
  expect(checklistOf(report)['clean-logout']).toBe('failed');
  for (const secret of site.secrets) expect(JSON.stringify(report)).not.toContain(secret);
});

test.each([
  ['<li role="menuitem"><b>Abmelden</b></li>', true],
  ['<button aria-label="Sign out"><b>x</b></button>', true],
  ['<button><b>Clear the cache</b></button>', false],
  ['<p><b>Log out</b></p>', false],
])('a click on %s that only drops a token is a logout: %s', async (control, isLogout) => {
  const site = await startSite({ '/': html(`<script src="/helpers.js"></script>${control}`) });
  const { page, audit } = await chrome.audited();
  await page.goto(site.url);
  await page.evaluate(async () => {
    Object.assign(localStorage, await logIn());
    onclick = () => localStorage.removeItem('access');
  });
  await audit.report();
  await page.click('b');
  expect(linesOf(await audit.stop()).includes('token-survives-logout refresh')).toBe(isLogout);
});

test.each([
  ['a popup, to its opener', `opener.postMessage({ t }, '*')`, true, true],
  ['a page that is not framed, to its parent', `parent.postMessage({ t }, '*')`, false, true],
  ['a popup, to its own origin', `opener.postMessage({ t }, location.origin)`, true, false],
])('a token that %s posts within the app', async (_, post, isPopup, isLeak) => {
  const site = await startSite({
    '/child': html(`<script src="/helpers.js"></script><script>
      window.heard = new Promise((resolve) => (onmessage = () => resolve()));
      logIn().then(({ access: t }) => ${post});
    </script>`),
  });
  const { page, audit } = await chrome.audited();
  await page.goto(site.url + (isPopup ? '' : '/child'));
  if (isPopup)
    await page.evaluate(
      `window.heard = new Promise((resolve) => (onmessage = () => resolve())); void open('/child')`,
    );
  await page.evaluate('heard');
  expect(linesOf(await audit.stop())).toEqual(isLeak ? ['token-posted-to-any-origin http://localhost'] : []);
});

test('a multipart refresh is repeated in its own encoding', async () => {
  let live = opaque();
  const site = await startSite({
    '/login': () => json({ refresh_token: live }),
    '/renew': async ({ request }) => {
      const fields = await new Response(await text(request), { headers: request.headers }).formData();
      return fields.get('r') === live ? json({ refresh_token: (live = opaque()) }) : { status: 401 };
    },
  });
  const { page, audit } = await chrome.audited({ replayWaitSeconds: 0 });
  await page.goto(site.url);
  await page.evaluate(async () => {
    const body = new FormData();
    body.set('r', (await logIn()).refresh);
    await (await fetch('/renew', { method: 'POST', body })).json();
  });
  const { checks } = (await audit.runActiveChecks()).activeChecks;
  expect(checks.find(({ rule }) => rule === 'refresh-replay-accepted').status).toBe('passed');
});
