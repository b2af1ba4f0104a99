import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { fromDebian } from '../harness/debian.mjs';
import { python } from '../harness/runtimes.mjs';
import { click, see, type } from '../harness/user.mjs';

/** Deluge's settings files are two JSON objects in a row. */
const settingsFile = (version, settings) =>
  JSON.stringify({ file: version, format: 1 }) + JSON.stringify(settings);

export default {
  name: 'deluge',
  username: '',
  install: () => fromDebian('deluge-web', '2.0.3-4'),
  start(site) {
    const { folder, data, port, password, write } = site;
    const hash = createHash('sha1').update(`salt${password}`).digest('hex');
    write('web.conf', settingsFile(2, { pwd_salt: 'salt', pwd_sha1: hash, first_login: false }));
    // With no hosts, it does not look for a torrent daemon.
    write('hostlist.conf', settingsFile(3, { hosts: [] }));
    const flags = [
      '--do-not-daemonize',
      '--config',
      data,
      '--interface',
      '127.0.0.1',
      '--port',
      String(port),
    ];
    return python(site, [join(folder, 'usr/bin/deluge-web'), ...flags]);
  },
  journey: {
    loggedIn: '.x-window ::-p-text(Connection Manager)',
    loggedOut: '[name=password]',
    async logIn(page, { password }) {
      // The form takes the focus after a delay, and would then keep a copy of what was typed so early.
      await see(page, '[name=password]:focus');
      await type(page, { '[name=password]': password });
      await click(page, 'button::-p-text(Login)');
    },
    use: (page) => click(page, '.x-window button::-p-text(Close)'),
    logOut: (page) => click(page, '#logout button'),
  },
  opens: {
    async byCookie({ origin }, cookie) {
      const reply = await fetch(`${origin}/json`, {
        method: 'POST',
        headers: { cookie, 'content-type': 'application/json' },
        body: JSON.stringify({ id: 1, method: 'web.get_hosts', params: [] }),
      });
      return Array.isArray((await reply.json()).result);
    },
  },
  kinds: { _session_id: ['session'] },
  truth: {
    opens: [['_session_id']],
    opensAfterLogout: [],
    values: {
      _session_id: {
        cookie: { httpOnly: false, secure: false, sameSite: 'absent' },
        predatesLogin: false,
        reissued: false,
        places: [],
        leftAfterLogout: ['cookie _session_id'],
      },
    },
    passwordPlaces: [],
  },
};
