import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { linesOf } from '../support/audits.js';
import { html, json, script, startSite } from '../support/site.js';
import { useBrowser } from '../support/browser.js';
import { withAndWithout } from '../support/transparency.js';
import { bundle } from './support/site.js';

// Libraries that send requests for the app: the audit must see what they send, and must not change it.

const chrome = useBrowser();
const CORS = {
  'access-control-allow-origin': '*',
  'access-control-allow-headers': '*',
  'access-control-allow-methods': '*',
};

/** Runs the app with and without an audit. Each outcome is what the other site got, with tokens as "TOKEN". */
async function compare(app, paths, describe) {
  const received = [];
  const collect = async ({ request, site }) => {
    const body = site.issued.reduce((rest, token) => rest.replaceAll(token, 'TOKEN'), await text(request));
    if (request.method !== 'OPTIONS') received.push(...describe(body, request));
    return json({}, CORS);
  };
  const site = await startSite({
    '/': ({ site: { other } }) => {
      const config = { partner: other, dsn: `${other.replace('//', '//public@')}/1` };
      return html(`<script>config = ${JSON.stringify(config)}</script><script src="/app.js"></script>`);
    },
    '/app.js': script(await bundle(app)),
    '/broken': { status: 500 },
    ...Object.fromEntries(paths.map((path) => [path, collect])),
  });
  const { without, audited, report } = await withAndWithout(chrome, async (page) => {
    await page.goto(site.url);
    await page.evaluate('run()');
    return received.splice(0).sort((a, b) => a.localeCompare(b));
  });
  const leak = report.findings.filter(({ rule }) => rule === 'token-sent-to-third-party');
  return {
    without,
    audited,
    leaked: [...new Set(leak.flatMap(({ tokenKinds }) => tokenKinds))].sort((a, b) => a.localeCompare(b)),
  };
}

test('Sentry sends the same events with and without an audit, and the token in them is found', async () => {
  const eventsIn = (envelope) =>
    envelope
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(({ platform }) => platform)
      .map(({ message, request, breadcrumbs = [] }) =>
        JSON.stringify([
          message,
          request.url,
          breadcrumbs.map(({ category, data }) => [category, data?.url]),
        ]),
      );
  const { without, audited, leaked } = await compare('sentry.js', ['/api/1/envelope/'], eventsIn);

  expect(without).toEqual([expect.stringContaining('status code: 500'), expect.stringContaining('TOKEN')]);
  expect(audited).toEqual(without);
  expect(leaked).toEqual(['access']);
});

test('ky sends the same requests with and without an audit, and the tokens in them are found', async () => {
  const describe = (body, { method, url, headers }) => [
    `${method} ${url} ${headers['transfer-encoding']} ${body.replace(/-+WebKit\w+/g, '')}`,
  ];
  const { without, audited, leaked } = await compare('ky.js', ['/events', '/crash'], describe);

  expect(without).toEqual([expect.stringMatching(/^PATCH.*TOKEN/s), expect.stringMatching(/^POST.*TOKEN/)]);
  expect(audited).toEqual(without);
  expect(leaked).toEqual(['access', 'refresh']);
});

test("a cached library raises nothing, while a cached script with the user's token does", async () => {
  const library = new URL('node_modules/@okta/okta-auth-js/dist/okta-auth-js.min.js', import.meta.url);
  const site = await startSite({
    '/library.js': script(readFileSync(library, 'utf8')),
    '/user.js': ({ site: { issued } }) => script(`start("${issued[1]}")`),
  });
  const { page, audit } = await chrome.audited();
  await page.goto(site.url);
  await page.evaluate(async () => {
    await logIn();
    for (const name of ['library', 'user']) await (await caches.open(name)).add(`/${name}.js`);
  });
  expect(linesOf(await audit.stop())).toEqual(['token-in-cache-storage user']);
});
