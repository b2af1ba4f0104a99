import { randomBytes } from 'node:crypto';
import { fromDebian } from '../harness/debian.mjs';
import { python } from '../harness/runtimes.mjs';
import { click, follow, see, shows } from '../harness/user.mjs';

const lists = (origin, headers) => shows(`${origin}/api/contents`, headers, 'plans.txt');

// It has no username: the link that Jupyter prints is the login.
export default {
  name: 'jupyter',
  install: () => fromDebian('python3-notebook', '6.4.12-2.2'),
  start(site) {
    const token = randomBytes(24).toString('hex');
    site.write('notebooks/plans.txt', 'Buy tea');
    const settings = {
      ip: '127.0.0.1',
      port: site.port,
      port_retries: 0,
      token,
      notebook_dir: 'notebooks',
      open_browser: 'False',
      allow_root: 'True',
      terminals_enabled: 'False',
    };
    const flags = Object.entries(settings).map(([name, value]) => `--NotebookApp.${name}=${value}`);
    return { ...python(site, ['-m', 'notebook', ...flags]), path: `/?token=${token}` };
  },
  journey: {
    loggedIn: '#notebook_list ::-p-text(plans.txt)',
    loggedOut: '::-p-text(Successfully logged out)',
    logIn() {},
    async use(page) {
      await click(page, 'a[href="#running"]');
      await see(page, '#running_list');
    },
    logOut: (page) => follow(page, '#logout'),
  },
  opens: {
    byCookie: ({ origin }, cookie) => lists(origin, { cookie }),
    byToken: ({ origin }, token) => lists(origin, { authorization: `token ${token}` }),
  },
  kinds: { token: ['link', 'access'], 'username-localhost-*': ['session'] },
  truth: {
    opens: [['token'], ['username-localhost-*']],
    opensAfterLogout: [['token'], ['username-localhost-*']],
    values: {
      token: {
        places: ['dom', 'globals window.$.ajaxSettings.url', 'response', 'url'],
        leftAfterLogout: [],
      },
      'username-localhost-*': {
        cookie: { httpOnly: true, secure: false, sameSite: 'absent' },
        predatesLogin: false,
        reissued: false,
        places: [],
        leftAfterLogout: [],
      },
    },
    passwordPlaces: [],
  },
};
