import { join } from 'node:path';
import { fromDebian } from '../harness/debian.mjs';
import { php, PHP_PACKAGES } from '../harness/runtimes.mjs';
import { follow, shows, type } from '../harness/user.mjs';

export default {
  name: 'adminer',
  username: 'tester',
  install: () => fromDebian('adminer', '4.8.1-1', { extras: PHP_PACKAGES }),
  start(site) {
    const code = join(site.folder, 'usr/share/adminer');
    // SQLite has no accounts, so Adminer's own plugin checks the password.
    site.write(
      'www/index.php',
      `<?php
      function adminer_object() {
        foreach (['plugin', 'version-noverify', 'login-password-less'] as $name) require "${code}/plugins/$name.php";
        class OnlySqlite {
          function loginFormField($name, $heading) {
            if ($name == 'driver') return $heading . '<select name="auth[driver]"><option value="sqlite">SQLite 3</select>';
          }
        }
        $hash = password_hash('${site.password}', PASSWORD_BCRYPT, ['cost' => 4]);
        return new AdminerPlugin([new AdminerVersionNoverify, new AdminerLoginPasswordLess($hash), new OnlySqlite]);
      }
      require '${code}/adminer.php';`,
    );
    return { ...php(site, join(site.data, 'www')), path: '/?sqlite=' };
  },
  journey: {
    loggedIn: '#logout',
    loggedOut: '[name="auth[password]"]',
    async logIn(page, { username, password }) {
      await type(page, { '[name="auth[username]"]': username, '[name="auth[password]"]': password });
      await follow(page, '[type=submit][value=Login]');
    },
    use: (page) => follow(page, '#menu a[href$="sql="]'),
    logOut: (page) => follow(page, '#logout'),
  },
  opens: {
    byCookie: ({ origin, username }, cookie) =>
      shows(`${origin}/?sqlite=&username=${username}`, { cookie }, 'Create database'),
  },
  kinds: { adminer_key: ['session'], adminer_sid: ['session'] },
  truth: {
    opens: [['adminer_key', 'adminer_sid']],
    endsSession: [['adminer_sid']],
    opensAfterLogout: [],
    values: {
      adminer_key: {
        cookie: { httpOnly: true, secure: false, sameSite: 'Lax' },
        predatesLogin: true,
        reissued: false,
        places: [],
        leftAfterLogout: ['cookie adminer_key'],
      },
      adminer_sid: {
        cookie: { httpOnly: true, secure: false, sameSite: 'absent' },
        predatesLogin: false,
        reissued: false,
        places: [],
        leftAfterLogout: ['cookie adminer_sid'],
      },
    },
    passwordPlaces: [],
  },
};
