import { join } from 'node:path';
import { node22 } from '../harness/conda.mjs';
import { dependency, fromNpm } from '../harness/npm.mjs';
import { node } from '../harness/runtimes.mjs';
import { click, see, type } from '../harness/user.mjs';

/** Speaks just enough socket.io to offer a token, and resolves to whether it was taken. */
function socketAccepts({ folder, port, username }, token) {
  const WebSocket = dependency(folder, 'ws');
  const socket = new WebSocket(`ws://127.0.0.1:${port}/socket.io/?EIO=4&transport=websocket`);
  return new Promise((resolve, reject) => {
    socket.on('error', reject);
    socket.on('close', () => reject(new Error('The socket closed with no answer.')));
    socket.on('message', (data) => {
      const frame = String(data);
      if (frame.startsWith('0')) socket.send('40');
      if (frame.includes('"auth:start"'))
        socket.send(`42${JSON.stringify(['auth:perform', { user: username, token }])}`);
      if (/"auth:(success|failed)"/.test(frame)) resolve(frame.includes('success'));
    });
  }).finally(() => socket.close());
}

export default {
  name: 'thelounge',
  username: 'tester',
  async install() {
    await node22();
    return fromNpm('thelounge');
  },
  async start({ folder, data, port, username, password, write }) {
    // The form for a new network then names no real IRC server. The journey never sends it.
    const settings = {
      host: '127.0.0.1',
      port,
      transports: ['websocket'],
      defaults: { host: '' },
      messageStorage: [],
    };
    write('config.js', `module.exports = ${JSON.stringify(settings)};`);
    write(`users/${username}.json`, {
      password: dependency(folder, 'bcryptjs').hashSync(password, 11),
      log: false,
    });
    return {
      ...node([join(folder, 'node_modules/thelounge/index.js'), 'start'], { THELOUNGE_HOME: data }),
      command: await node22(),
    };
  },
  journey: {
    loggedIn: '#footer .settings',
    loggedOut: '#signin-password',
    async logIn(page, { username, password }) {
      await type(page, { '#signin-username': username, '#signin-password': password });
      await click(page, '#sign-in [type=submit]');
    },
    async use(page) {
      await click(page, '#footer .settings');
      await click(page, '.settings-menu .account');
      await see(page, '.session-list');
    },
    logOut: (page) => click(page, '.session-list button::-p-text(Sign out)'),
  },
  opens: { byToken: socketAccepts },
  kinds: { token: ['access', 'session'] },
  truth: {
    opens: [['token']],
    opensAfterLogout: [],
    values: { token: { places: ['localStorage token'], leftAfterLogout: [] } },
    passwordPlaces: [],
  },
};
