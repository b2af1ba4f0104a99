import { createHash } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fromDebian } from '../harness/debian.mjs';
import { php, PHP_PACKAGES } from '../harness/runtimes.mjs';
import { follow, shows, type } from '../harness/user.mjs';

const CODE = 'usr/share/dokuwiki';
const WITH_FIXED_PATHS = ['lib/exe/jquery.php', 'lib/exe/js.php', 'vendor/composer/autoload_static.php'];

export default {
  name: 'dokuwiki',
  username: 'tester',
  install: () =>
    fromDebian('dokuwiki', '0.0.20220731.a-2', {
      extras: PHP_PACKAGES,
      withFixedPaths: WITH_FIXED_PATHS.map((file) => `${CODE}/${file}`),
    }),
  start(site) {
    const { folder, data, username, password, write } = site;
    cpSync(join(folder, 'var/lib/dokuwiki/data'), join(data, 'wiki'), { recursive: true });
    const hash = createHash('sha1').update(password).digest('hex');
    write('conf/users.auth.php', `${username}:${hash}:Tester:tester@example.test:user\n`);
    write('conf/acl.auth.php', '* @ALL 1\n* @user 8\n');
    write(
      'conf/local.php',
      `<?php $conf['savedir'] = '${data}/wiki'; $conf['useacl'] = 1; $conf['updatecheck'] = 0; $conf['dnslookups'] = 0;`,
    );
    const prepend = write(
      'folders.php',
      `<?php define('DOKU_MAIN_CONF', '${folder}/etc/dokuwiki/'); define('DOKU_CONF', '${data}/conf/');`,
    );
    return { ...php(site, join(folder, CODE), { auto_prepend_file: prepend }), path: '/doku.php' };
  },
  journey: {
    loggedIn: '.action.logout a',
    loggedOut: '.action.login a',
    reachLogin: (page) => follow(page, '.action.login a'),
    async logIn(page, { username, password }) {
      await type(page, { '[name=u]': username, '[name=p]': password });
      await follow(page, '#dw__login [type=submit]');
    },
    use: (page) => follow(page, '.action.recent a'),
    logOut: (page) => follow(page, '.action.logout a'),
  },
  opens: { byCookie: ({ url }, cookie) => shows(url, { cookie }, 'Logged in as') },
  kinds: { DokuWiki: ['session'], 'DW*': ['session'] },
  truth: {
    opens: [['DokuWiki', 'DW*']],
    opensAfterLogout: [['DokuWiki', 'DW*']],
    values: {
      DokuWiki: {
        cookie: { httpOnly: true, secure: false, sameSite: 'absent' },
        predatesLogin: true,
        reissued: false,
        places: [],
        leftAfterLogout: ['cookie DokuWiki'],
      },
      'DW*': {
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
