import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll } from 'vitest';
import { opaque } from './tokens.js';

/** `?keep=KEY` stores the token, and `?show` puts it in the page. With `?nameless`, no name says what it is. */
const SCRIPT = `const query = new URLSearchParams(location.search);
async function finish(token) {
  await fetch('/me', { headers: { 'x-q': token } });
  if (query.has('keep')) localStorage.setItem(query.get('keep'), JSON.stringify({ theme: 'dark', z: token }));
  window.logToken = () => console.log(token);
  if (query.has('show')) document.body.append(token);
  document.querySelector('h1').textContent = 'Welcome';
}
document.querySelector('button').onclick = async () => {
  const body = JSON.stringify({ p: document.querySelector('input').value });
  const reply = await fetch('/enter' + location.search, { method: 'POST', body });
  await finish(Object.values(await reply.json())[0]);
};
const kept = localStorage.getItem('prefs');
if (kept) finish(JSON.parse(kept).z);
`;
export const STORING_LINE = 4;
export const LOGGING_LINE = 5;

/** An app with a password login, for one test file. `secrets` grows with each token that it issues. */
export function usePlaywrightApp() {
  const app = { password: opaque(), secrets: [] };
  function issue() {
    const token = opaque();
    app.secrets.push(token);
    return token;
  }
  const server = createServer(async (request, response) => {
    const { pathname, search, searchParams } = new URL(request.url, 'http://host');
    const send = (type, body, headers) =>
      response.writeHead(200, { 'content-type': type, 'cache-control': 'no-store', ...headers }).end(body);
    await text(request);
    if (pathname === '/app.js') return send('text/javascript', SCRIPT);
    if (pathname === '/enter' && searchParams.has('cookie'))
      return send('application/json', '{"q":"none"}', {
        'set-cookie': `zz=${issue()}; Path=/; SameSite=Lax`,
      });
    const field = searchParams.has('nameless') ? 'q' : 'access_token';
    if (pathname === '/enter')
      return send('application/json', JSON.stringify({ [field]: issue(), expires_in: 300 }));
    // Only the first line of the page and its own request show these leaks.
    if (pathname === '/early')
      return send(
        'text/html',
        `<script>sessionStorage.setItem(location.search.slice(1), '{"refresh_token":"${issue()}"}'); sessionStorage.clear()</script><h1>Early</h1>`,
        { 'set-cookie': `refresh_token=${issue()}; Path=/${search.slice(1)}` },
      );
    if (pathname !== '/') return send('application/json', '{}');
    send(
      'text/html',
      '<h1>Log in</h1><input type="password"><button>Go</button><script src="/app.js"></script>',
    );
  });
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    app.url = `http://localhost:${server.address().port}`;
    app.secrets.push(app.password);
  });
  afterAll(() => server.close().closeAllConnections());
  return app;
}
