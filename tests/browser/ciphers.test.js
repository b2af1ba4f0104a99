import { fileURLToPath } from 'node:url';
import { build } from 'vite';
import { beforeAll, expect, test } from 'vitest';
import { linesOf } from '../support/audits.js';
import { useBrowser } from '../support/browser.js';
import { html, script, startSite } from '../support/site.js';

const chrome = useBrowser();
let bundle;

beforeAll(async () => {
  const entry = fileURLToPath(new URL('../fixtures/encrypting-app.js', import.meta.url));
  const lib = { entry, name: 'app', formats: ['iife'] };
  const define = { 'process.env.NODE_ENV': '"production"' };
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'silent',
    define,
    build: { lib, write: false },
  });
  bundle = output[0].code;
});

async function openApp() {
  const site = await startSite({
    '/': html('<script src="/helpers.js"></script><script src="/app.js"></script>'),
    '/app.js': script(bundle),
  });
  const { page, audit } = await chrome.audited();
  await page.goto(site.url);
  return { site, page, audit };
}

const itemOf = ({ checklist }, id) => checklist.find((item) => item.id === id);

test('what crypto-js, secure-ls and redux-persist-transform-encrypt store is decrypted', async () => {
  const { site, page, audit } = await openApp();
  await page.evaluate('logIn().then(app.storeWithLibraries)');
  await audit.markLogout();
  const report = await audit.report();
  const places = ['persist:root', 'secure-aes', 'secure-rabbit'];
  expect(linesOf(report)).toEqual([
    ...places.map((key) => `token-in-local-storage ${key}`),
    'token-in-readable-cookie raw',
    'token-in-session-storage passphrase',
    ...[...places, 'passphrase', 'raw'].sort().map((key) => `token-survives-logout ${key}`),
  ]);
  for (const finding of report.findings.filter(({ rule }) => rule.startsWith('token-in-')))
    expect(finding).toMatchObject({
      confidence: 'confirmed',
      present: true,
      frame: { url: `${site.url}/app.js` },
    });
  for (const token of site.issued) expect(JSON.stringify(report)).not.toContain(token);
});

test('with no key at hand the item stays open, until a reload shows that the token is there', async () => {
  const { page, audit } = await openApp();
  await page.evaluate('logIn().then(app.storeSettings)');
  expect(itemOf(await audit.report(), 'access-token-in-memory').status).toBe('passed');

  await page.evaluate('logIn().then(app.storeWithComputedKey)');
  const before = await audit.report();
  expect(linesOf(before)).toEqual([]);
  expect(itemOf(before, 'access-token-in-memory').detail).toContain('localStorage "vault"');

  await page.reload();
  await page.evaluate('app.resume()');
  const after = await audit.report();
  expect(linesOf(after)).toEqual(['token-in-encrypted-storage vault']);
  expect(itemOf(after, 'access-token-in-memory').status).toBe('failed');
});

test('a page that is back from the back/forward cache has its token from memory', async () => {
  const { site, page, audit } = await openApp();
  await page.evaluate('logIn().then(app.keepInMemory)');
  await page.goto(`${site.url}/?next`);
  await page.goBack();
  expect(await page.evaluate('app.useFromMemory()')).toBe(true);
  expect(linesOf(await audit.report())).toEqual([]);
});
