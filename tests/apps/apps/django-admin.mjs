import { fromDebian } from '../harness/debian.mjs';
import { python } from '../harness/runtimes.mjs';
import { follow, shows, type } from '../harness/user.mjs';

// A project as Django's own template makes it, with a superuser.
const PROGRAM = `
import os, sys
from django.core.management import call_command
port, username, password = sys.argv[1:]
call_command('startproject', 'shop', '.')
os.environ['DJANGO_SETTINGS_MODULE'] = 'shop.settings'
os.execv(sys.executable, [sys.executable, '-c', f'''
import django
django.setup()
from django.contrib.auth.models import User
from django.core.management import call_command
call_command('migrate', verbosity=0)
User.objects.create_superuser({username!r}, password={password!r})
call_command('runserver', '127.0.0.1:{port}', use_reloader=False)
'''])
`;

export default {
  name: 'django-admin',
  username: 'tester',
  install: () => fromDebian('python3-django', '3:3.2.25-0+deb12u7'),
  start: (site) => ({
    ...python(site, ['-c', PROGRAM, String(site.port), site.username, site.password]),
    path: '/admin/',
  }),
  journey: {
    loggedIn: '#user-tools',
    loggedOut: '#content ::-p-text(Log in again)',
    async logIn(page, { username, password }) {
      await type(page, { '#id_username': username, '#id_password': password });
      await follow(page, '[type=submit]');
    },
    use: (page) => follow(page, '.model-user th a'),
    logOut: (page) => follow(page, 'a[href="/admin/logout/"]'),
  },
  opens: { byCookie: ({ url }, cookie) => shows(url, { cookie }, 'user-tools') },
  kinds: { sessionid: ['session'] },
  truth: {
    opens: [['sessionid']],
    opensAfterLogout: [],
    values: {
      sessionid: {
        cookie: { httpOnly: true, secure: false, sameSite: 'Lax' },
        predatesLogin: false,
        reissued: false,
        places: [],
        leftAfterLogout: [],
      },
    },
    passwordPlaces: [],
  },
};
