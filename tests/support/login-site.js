import { createHmac, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export const ACCOUNT = { username: 'qa@example.test', password: 'Tr0ub4dor & é7' };
/** The key of RFC 6238's examples, and its Base32. */
const TOTP_KEY = '12345678901234567890';
export const TOTP_SECRET = 'gezd gnbv gy3t qojq gezd gnbv gy3t qojq';

function codeAt(time) {
  const counter = Buffer.alloc(8);
  counter.writeUInt32BE(Math.floor(time / 30_000), 4);
  const hash = createHmac('sha1', TOTP_KEY).update(counter).digest();
  return String((hash.readUInt32BE(hash[19] & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
}

export const FIELDS =
  '<label>Email <input name="u"></label><label>Password <input name="p" type="password"></label>';
export const FORM = `<form method="post" action="/session">${FIELDS}<button>Sign in</button></form>`;
export const WAY_OUT = '<a href="/leave">Log out</a>';

/** Gives every page `$`, `send(u, p)` to log in by script, and `leave()` to log out. */
const HELPERS = `<script>
  const $ = (selector) => document.querySelector(selector);
  const send = (u, p) => fetch('/session', { method: 'POST', body: new URLSearchParams({ u, p }) }).then((reply) => (location = reply.url));
  const leave = () => (location = '/leave');
</script>`;

/**
 * A site with one account, under several host names. `pages` maps a path to HTML, or to a function of the site;
 * `/app` needs the session. `posts` holds all that was posted, and `visits` each path that was opened.
 */
export async function startLoginSite(pages, { needsCode = false, onSuccess } = {}) {
  const session = randomBytes(24).toString('base64url');
  const site = { posts: [], visits: [], isLoggedIn: false };
  const all = { '/': FORM, '/app': WAY_OUT, ...pages };

  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, site.url);
    const go = (location) => response.writeHead(303, { location }).end();
    const show = (page = 'Nothing here') =>
      response
        .writeHead(200, { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' })
        .end(`<!doctype html>${HELPERS}<body>${typeof page === 'function' ? page(site) : page}`);
    const admit = () => {
      site.isLoggedIn = true;
      response.setHeader('set-cookie', `sid=${session}; HttpOnly; SameSite=Lax; Path=/`);
      return onSuccess ? show(onSuccess) : go('/app');
    };

    if (request.method === 'POST') {
      const fields = new URLSearchParams(await text(request));
      site.posts.push({ path: pathname, ...Object.fromEntries(fields) });
      if (pathname === '/code') {
        const isRight = [Date.now(), Date.now() - 30_000].map(codeAt).includes(fields.getAll('c').join(''));
        return isRight ? admit() : go('/second');
      }
      const isRight =
        (fields.get('u') ?? ACCOUNT.username) === ACCOUNT.username && fields.get('p') === ACCOUNT.password;
      if (pathname !== '/session' || !isRight) return go('/refused' in all ? '/refused' : '/');
      return needsCode ? go('/second') : admit();
    }
    site.visits.push(pathname);
    if (pathname === '/leave') {
      site.isLoggedIn = false;
      response.setHeader('set-cookie', 'sid=; Max-Age=0; Path=/');
      return go('/');
    }
    if (pathname === '/app' && !(site.isLoggedIn && request.headers.cookie?.includes(session)))
      return go('/');
    return show(all[pathname]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  return Object.assign(site, {
    url: `http://localhost:${port}`,
    other: `http://127.0.0.1:${port}`,
    at: (host) => `http://${host}:${port}`,
    close: () => server.close().closeAllConnections(),
  });
}
