import { copyFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fromDebian } from '../harness/debian.mjs';
import { php, PHP_PACKAGES } from '../harness/runtimes.mjs';
import { click, follow, shows, type } from '../harness/user.mjs';

const setUp = (name, { remember }) => ({
  name,
  username: '',
  install: () => fromDebian('phpliteadmin', '1.9.8.2-2', { extras: PHP_PACKAGES }),
  start(site) {
    const { folder, data, password, write } = site;
    const databases = `[['path' => '${write('notes.sqlite', '')}', 'name' => 'Notes']]`;
    write(
      'www/phpliteadmin.config.php',
      `<?php $password = '${password}'; $directory = false; $databases = ${databases};`,
    );
    copyFileSync(join(folder, 'usr/share/phpliteadmin/phpliteadmin.php'), join(data, 'www/index.php'));
    symlinkSync(join(folder, 'usr/share/javascript'), join(data, 'www/javascript'));
    return { ...php(site, join(data, 'www')), path: '/index.php' };
  },
  journey: {
    loggedIn: '[name=logout]',
    loggedOut: '[name=password]',
    async logIn(page, { password }) {
      await type(page, { '[name=password]': password });
      if (!remember) await click(page, '[name=remember]');
      await follow(page, '[type=submit]');
    },
    use: (page) => follow(page, 'a[href*="view=export"]'),
    logOut: (page) => follow(page, '[name=logout]'),
  },
  opens: { byCookie: ({ url }, cookie) => shows(url, { cookie }, "name='logout'") },
});

export default [
  {
    ...setUp('phpliteadmin', { remember: false }),
    kinds: { PHPSESSID: ['session'] },
    truth: {
      opens: [['PHPSESSID']],
      opensAfterLogout: [],
      values: {
        PHPSESSID: {
          cookie: { httpOnly: true, secure: false, sameSite: 'absent' },
          predatesLogin: true,
          reissued: false,
          places: [],
          leftAfterLogout: ['cookie PHPSESSID'],
        },
      },
      passwordPlaces: [],
    },
  },
  {
    ...setUp('phpliteadmin-remember', { remember: true }),
    kinds: { PHPSESSID: ['session'], pla3412_1_9_8_2: ['session'], pla3412_1_9_8_2_salt: ['session'] },
    truth: {
      opens: [['PHPSESSID'], ['pla3412_1_9_8_2', 'pla3412_1_9_8_2_salt']],
      opensAfterLogout: [['pla3412_1_9_8_2', 'pla3412_1_9_8_2_salt']],
      values: {
        PHPSESSID: {
          cookie: { httpOnly: true, secure: false, sameSite: 'absent' },
          predatesLogin: true,
          reissued: false,
          places: [],
          leftAfterLogout: ['cookie PHPSESSID'],
        },
        pla3412_1_9_8_2: {
          cookie: { httpOnly: true, secure: false, sameSite: 'absent' },
          predatesLogin: false,
          reissued: false,
          places: [],
          leftAfterLogout: [],
        },
        pla3412_1_9_8_2_salt: {
          cookie: { httpOnly: true, secure: false, sameSite: 'absent' },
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
