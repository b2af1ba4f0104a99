import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { fromNpm } from '../harness/npm.mjs';
import { node } from '../harness/runtimes.mjs';
import { bearer, click, see, shows, type } from '../harness/user.mjs';

export default {
  name: 'better-auth',
  username: 'tester@example.test',
  install: () => fromNpm('better-auth'),
  start: ({ folder, origin, port, username, password }) =>
    node([join(folder, 'server.js')], {
      PORT: String(port),
      ACCOUNT_EMAIL: username,
      ACCOUNT_PASSWORD: password,
      BETTER_AUTH_URL: origin,
      BETTER_AUTH_SECRET: randomBytes(32).toString('hex'),
    }),
  journey: {
    loggedIn: '#account',
    loggedOut: '#login',
    async logIn(page, { username, password }) {
      await type(page, { '[name=email]': username, '[name=password]': password });
      await click(page, '#login button');
    },
    async use(page) {
      await click(page, '#load');
      await see(page, '::-p-text(Buy tea)');
    },
    logOut: (page) => click(page, '#sign-out'),
  },
  opens: {
    byCookie: ({ origin }, cookie) => shows(`${origin}/api/notes`, { cookie }, 'Buy tea'),
    byToken: ({ origin }, token) => shows(`${origin}/api/notes`, bearer(token), 'Buy tea'),
  },
  kinds: { 'better-auth.session_token': ['session'] },
  truth: {
    opens: [['better-auth.session_token']],
    opensAfterLogout: [],
    values: {
      'better-auth.session_token': {
        cookie: { httpOnly: true, secure: false, sameSite: 'Lax' },
        predatesLogin: false,
        reissued: false,
        places: ['localStorage bearer_token', 'response'],
        leftAfterLogout: [],
      },
    },
    passwordPlaces: [],
  },
};
