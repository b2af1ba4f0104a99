import { join } from 'node:path';
import { dependency, fromNpm } from '../harness/npm.mjs';
import { node } from '../harness/runtimes.mjs';
import { bearer, click, follow, see, shows, type } from '../harness/user.mjs';

export default {
  name: 'node-red',
  username: 'tester',
  install: () => fromNpm('node-red'),
  start({ folder, data, port, username, password, write }) {
    const bcrypt = dependency(folder, 'bcryptjs');
    const settings = {
      uiHost: '127.0.0.1',
      uiPort: port,
      flowFile: 'flows.json',
      adminAuth: {
        type: 'credentials',
        users: [{ username, password: bcrypt.hashSync(password, 8), permissions: '*' }],
      },
      telemetry: { enabled: false, updateNotification: false },
      externalModules: { palette: { allowInstall: false } },
      editorTheme: { tours: false, palette: { catalogues: [] } },
    };
    const file = write('settings.js', `module.exports = ${JSON.stringify(settings)};`);
    return node([join(folder, 'node_modules/node-red/red.js'), '--userDir', data, '--settings', file]);
  },
  journey: {
    loggedIn: '#red-ui-workspace-tabs .red-ui-tab',
    loggedOut: '#node-dialog-login-password',
    async logIn(page, { username, password }) {
      await type(page, { '#node-dialog-login-username': username, '#node-dialog-login-password': password });
      await follow(page, '#node-dialog-login-submit');
    },
    async use(page) {
      await page.waitForSelector('#red-ui-loading-progress', { hidden: true });
      await click(page, '#red-ui-header-button-user');
      await see(page, '#usermenu-item-logout');
    },
    logOut: (page) => follow(page, '#usermenu-item-logout'),
  },
  opens: { byToken: ({ origin }, token) => shows(`${origin}/settings`, bearer(token), 'tester') },
  kinds: { access_token: ['access', 'session'] },
  truth: {
    opens: [['access_token']],
    opensAfterLogout: [],
    values: { access_token: { places: ['localStorage auth-tokens', 'response'], leftAfterLogout: [] } },
    passwordPlaces: [],
  },
};
