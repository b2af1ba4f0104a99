import { join } from 'node:path';
import { dependency, fromNpm } from '../harness/npm.mjs';
import { node } from '../harness/runtimes.mjs';
import { bearer, click, see, shows, type } from '../harness/user.mjs';

/** These open other ports, announce the server on the network or ask npm for updates. */
const INTERFACES_OFF = ['appstore', 'mfd_webapp', 'nmea-tcp', 'tcp', 'wasm'];
const listsUsers = (origin, headers) => shows(`${origin}/skServer/security/users`, headers, 'tester');

export default {
  name: 'signalk',
  username: 'tester',
  install: () => fromNpm('signalk'),
  start({ folder, data, port, username, password, write }) {
    const bcrypt = dependency(join(folder, 'node_modules/signalk-server'), 'bcryptjs');
    write('security.json', { users: [{ username, type: 'admin', password: bcrypt.hashSync(password, 8) }] });
    write('settings.json', {
      port,
      mdns: false,
      interfaces: Object.fromEntries(INTERFACES_OFF.map((name) => [name, false])),
      pipedProviders: [],
      security: { strategy: './tokensecurity' },
    });
    return {
      ...node([join(folder, 'node_modules/signalk-server/bin/signalk-server')], {
        SIGNALK_NODE_CONFIG_DIR: data,
        SIGNALK_DISABLE_SERVER_UPDATES: '1',
      }),
      path: '/admin/',
    };
  },
  journey: {
    loggedIn: 'header ::-p-text(Logout)',
    loggedOut: 'header ::-p-text(Login)',
    reachLogin: (page) => click(page, 'header ::-p-text(Login)'),
    async logIn(page, { username, password }) {
      await type(page, { '[name=username]': username, '[name=password]': password });
      await click(page, 'main button::-p-text(Login)');
    },
    async use(page, { url }) {
      await page.goto(`${url}#/security/users`);
      await see(page, 'td::-p-text(tester)');
    },
    logOut: (page) => click(page, 'header ::-p-text(Logout)'),
  },
  opens: {
    byCookie: ({ origin }, cookie) => listsUsers(origin, { cookie }),
    byToken: ({ origin }, token) => listsUsers(origin, bearer(token)),
  },
  kinds: { JAUTHENTICATION: ['session'] },
  truth: {
    opens: [['JAUTHENTICATION']],
    opensAfterLogout: [['JAUTHENTICATION']],
    values: {
      JAUTHENTICATION: {
        cookie: { httpOnly: true, secure: false, sameSite: 'Strict' },
        predatesLogin: false,
        reissued: false,
        places: ['response'],
        leftAfterLogout: [],
      },
    },
    passwordPlaces: [],
  },
};
