import { createHash, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { fromNpm } from '../harness/npm.mjs';
import { node } from '../harness/runtimes.mjs';
import { bearer, click, see, shows, type } from '../harness/user.mjs';

const PACKAGE = 'private-teapot';

function storePackage(write) {
  const version = {
    name: PACKAGE,
    version: '1.0.0',
    dist: { tarball: `http://localhost/${PACKAGE}-1.0.0.tgz` },
  };
  write('storage/.verdaccio-db.json', { list: [PACKAGE], secret: randomBytes(16).toString('hex') });
  write(`storage/${PACKAGE}/package.json`, {
    name: PACKAGE,
    versions: { '1.0.0': version },
    'dist-tags': { latest: '1.0.0' },
    time: { '1.0.0': '2024-01-01T00:00:00.000Z' },
    readme: 'Short and stout.',
  });
}

export default {
  name: 'verdaccio',
  username: 'tester',
  install: () => fromNpm('verdaccio'),
  start({ folder, port, username, password, write }) {
    storePackage(write);
    write('htpasswd', `${username}:{SHA}${createHash('sha1').update(password).digest('base64')}\n`);
    const config = write('config.yaml', {
      listen: `127.0.0.1:${port}`,
      storage: './storage',
      auth: { htpasswd: { file: './htpasswd' } },
      uplinks: {},
      packages: { '**': { access: '$authenticated' } },
      web: { gravatar: false },
      // With the default of one hour, a token that outlives the logout would be a borderline case.
      security: { web: { sign: { expiresIn: '7d' } } },
    });
    return node([join(folder, 'node_modules/verdaccio/bin/verdaccio'), '--config', config]);
  },
  journey: {
    loggedIn: '#header--button-account',
    loggedOut: '[data-testid=header--button-login]',
    reachLogin: (page) => click(page, '[data-testid=header--button-login]'),
    async logIn(page, { username, password }) {
      await type(page, { '#login--dialog-username': username, '#login--dialog-password': password });
      await click(page, '#login--dialog-button-submit');
    },
    async use(page) {
      await click(page, `a[href$="/${PACKAGE}"]`);
      await see(page, '::-p-text(Short and stout)');
    },
    async logOut(page) {
      await click(page, '#header--button-account');
      await click(page, '#logOutDialogIcon');
    },
  },
  opens: {
    byToken: ({ origin }, token) => shows(`${origin}/-/verdaccio/data/packages`, bearer(token), PACKAGE),
  },
  kinds: { token: ['access', 'session'] },
  truth: {
    opens: [['token']],
    opensAfterLogout: [['token']],
    values: { token: { places: ['localStorage token', 'response'], leftAfterLogout: [] } },
    passwordPlaces: [],
  },
};
