import Provider from 'oidc-provider';
import { expect, test } from 'vitest';
import { logIn } from '../support/browser.js';
import { CLIENT_ID, LIFETIME, SIGNING_KEY, USER, randomText } from './providers/stand-in.js';
import { useLoopbackBrowser } from './support/chrome.js';
import { startSite } from './support/site.js';

const chrome = useLoopbackBrowser();
const PASSWORD = 'correct horse 9';

/** The real oidc-provider on another site, with its own login and consent pages. */
function providerWithPages(posted) {
  function create({ app, provider }) {
    const oidc = new Provider(provider, {
      clients: [
        { client_id: CLIENT_ID, token_endpoint_auth_method: 'none', redirect_uris: [`${app}/callback`] },
      ],
      clientBasedCORS: (context, origin) => origin === app,
      cookies: { keys: [randomText(32)] },
      findAccount: (context, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
      jwks: { keys: [SIGNING_KEY] },
      ttl: Object.fromEntries(
        ['AccessToken', 'IdToken', 'Grant', 'Interaction', 'Session'].map((name) => [name, LIFETIME]),
      ),
    });
    oidc.use(async (context, next) => {
      await next();
      if (context.method === 'POST' && context.oidc?.body) posted.push({ ...context.oidc.body });
      // The pages ask for a web font from outside.
      if (typeof context.body === 'string') context.body = context.body.replace(/@import url\([^)]*\);/, '');
    });
    return oidc.callback();
  }
  return { host: 'id.provider.localhost', create };
}

test.each([
  ['a redirect', {}],
  ['a popup', { popup: true }],
])("logIn gets through oidc-provider's login and consent by %s", async (_name, options) => {
  const posted = [];
  const { origins } = await startSite({
    app: 'oidc-client-ts',
    provider: providerWithPages(posted),
    options,
  });
  const page = await chrome.newPage();
  await page.goto(origins.app);
  const lines = [];

  await logIn(page, { username: USER, password: PASSWORD, onProgress: (line) => lines.push(line) });

  // "load" shows that the app restored the session, and did not redeem its code again.
  const output = await page.waitForSelector('output[data-step="load"]');
  expect(await output.evaluate((element) => element.textContent)).toBe(`signed in as ${USER}`);
  expect(posted.filter((body) => body.password)).toEqual([
    { prompt: 'login', login: USER, password: PASSWORD },
  ]);
  expect(lines.filter((line) => line.startsWith('Typing'))).toEqual(
    ['username', 'password'].map((what) => `Typing the ${what} into ${origins.provider}`),
  );
});
