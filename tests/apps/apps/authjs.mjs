import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { fromNpm } from '../harness/npm.mjs';
import { node } from '../harness/runtimes.mjs';
import { bearer, click, see, shows, type } from '../harness/user.mjs';

async function refreshes(origin, refreshToken) {
  const body = JSON.stringify({ refreshToken });
  return (await fetch(`${origin}/api/backend/refresh`, { method: 'POST', body })).ok;
}

const setUp = (setup) => ({
  name: `authjs-${setup}`,
  username: 'tester@example.test',
  install: () => fromNpm('authjs'),
  start: ({ folder, origin, port, username, password }) =>
    node(
      [
        join(folder, 'node_modules/next/dist/bin/next'),
        'start',
        folder,
        '-H',
        '127.0.0.1',
        '-p',
        String(port),
      ],
      {
        SETUP: setup,
        ACCOUNT_EMAIL: username,
        ACCOUNT_PASSWORD: password,
        AUTH_SECRET: randomBytes(32).toString('hex'),
        AUTH_URL: origin,
        NEXT_TELEMETRY_DISABLED: '1',
      },
    ),
  journey: {
    loggedIn: '#account',
    loggedOut: '#sign-in',
    async reachLogin(page) {
      // A click that comes before React has taken the page over does nothing.
      await page.waitForFunction(() => Object.keys(document.getElementById('sign-in') ?? {}).length > 0);
      await click(page, '#sign-in');
      await see(page, '[name=password]');
    },
    async logIn(page, { username, password }) {
      await type(page, { '[name=email]': username, '[name=password]': password });
      await click(page, '[type=submit]');
    },
    async use(page) {
      await click(page, 'a[href="/orders"]');
      await see(page, '#orders');
      await click(page, 'a[href="/"]');
      await see(page, '#account');
    },
    logOut: (page) => click(page, '#sign-out'),
  },
  opens: {
    byCookie: ({ origin }, cookie) => shows(`${origin}/orders`, { cookie }, 'Teapot'),
    byToken: async ({ origin }, token) =>
      (await shows(`${origin}/api/backend/orders`, bearer(token), 'Teapot')) || refreshes(origin, token),
  },
});

export default [
  {
    ...setUp('default'),
    kinds: { 'authjs.session-token': ['session'] },
    truth: {
      opens: [['authjs.session-token']],
      opensAfterLogout: [['authjs.session-token']],
      values: {
        'authjs.session-token': {
          cookie: { httpOnly: true, secure: false, sameSite: 'Lax' },
          predatesLogin: false,
          reissued: true,
          places: [],
          leftAfterLogout: [],
        },
      },
      passwordPlaces: [],
    },
  },
  {
    ...setUp('tokens'),
    kinds: { 'authjs.session-token': ['session'], accessToken: ['access'], refreshToken: ['refresh'] },
    truth: {
      opens: [['accessToken'], ['refreshToken'], ['authjs.session-token']],
      opensAfterLogout: [['accessToken'], ['refreshToken'], ['authjs.session-token']],
      values: {
        accessToken: { places: ['dom', 'response'], leftAfterLogout: [] },
        'authjs.session-token': {
          cookie: { httpOnly: true, secure: false, sameSite: 'Lax' },
          predatesLogin: false,
          reissued: true,
          places: [],
          leftAfterLogout: [],
        },
        refreshToken: { places: ['dom', 'response'], leftAfterLogout: [] },
      },
      passwordPlaces: [],
    },
  },
  {
    ...setUp('action'),
    kinds: { 'authjs.session-token': ['session'] },
    truth: {
      opens: [['authjs.session-token']],
      opensAfterLogout: [['authjs.session-token']],
      values: {
        'authjs.session-token': {
          cookie: { httpOnly: true, secure: false, sameSite: 'Lax' },
          predatesLogin: false,
          reissued: false,
          places: [],
          leftAfterLogout: [],
        },
      },
      passwordPlaces: [],
    },
  },
];
