import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import express from 'express';
import { SignJWT } from 'jose';
import { afterTest } from './this-test.js';

const CLIENT = readFileSync(new URL('session-client.js', import.meta.url), 'utf8');
const ATTEMPTS_PER_SESSION = 15;
const random = () => randomBytes(24).toString('base64url');

const SOUND = {
  /** How the refresh token travels: `cookie`, or `body` (JSON). */
  transport: 'cookie',
  host: 'localhost',
  sameSite: 'strict',
  cacheControl: 'no-store',
  /** Null for an access token that never expires. */
  accessSeconds: 300,
  rotates: true,
  /** What a spent token does: `ends-session`, `refused` or `accepted`. */
  replay: 'ends-session',
  /** Some servers say "nobody is logged in" with a plain 200. */
  refusal: { status: 400, body: { error: 'invalid_grant' } },
  /** How long a spent token keeps working. */
  graceSeconds: 0,
  /** The parent of the current token works at any time, and gives the current one again. */
  acceptsParent: false,
  /** `with-retry-after`, `bare` or `none`. */
  rateLimit: 'with-retry-after',
  /** `none`, `reflects`, `allows-null` or `wildcard`. */
  cors: 'none',
  logoutPath: '/auth/logout',
  logoutRevokes: true,
  logoutCookiePath: '/auth',
  /** Where the refresh endpoint redirects to, if anywhere. */
  redirectTo: null,
};

/**
 * A login server for one test. It is sound but for the `faults` given, which override `SOUND`.
 * `options` can be changed while it runs; `requests` lists all but those for the page's own files.
 */
export async function startSessionServer(faults = {}) {
  const unknown = Object.keys(faults).filter((key) => !(key in SOUND));
  if (unknown.length > 0) throw new Error(`Unknown options: ${unknown.join(', ')}`);
  const options = { ...SOUND, ...faults };
  const key = randomBytes(32);
  const refreshTokens = new Map();
  const issued = [];
  const requests = [];
  let overlap;

  const cookieOptions = (path) => ({ httpOnly: true, secure: true, sameSite: options.sameSite, path });
  const presented = (request) =>
    options.transport === 'cookie'
      ? /refresh_token=([^;]+)/.exec(request.headers.cookie ?? '')?.[1]
      : request.body?.refresh_token;

  function rotate(session) {
    if (session.current) refreshTokens.get(session.current).spentAt = Date.now();
    session.parent = session.current;
    session.current = random();
    refreshTokens.set(session.current, { session });
    issued.push(session.current);
  }

  async function sendTokens(response, session) {
    const jwt = new SignJWT({ sub: 'user' })
      .setProtectedHeader({ alg: 'HS256' })
      .setJti(random())
      .setIssuedAt();
    if (options.accessSeconds) jwt.setExpirationTime(`${options.accessSeconds}s`);
    const body = {
      token_type: 'Bearer',
      access_token: await jwt.sign(key),
      expires_in: options.accessSeconds ?? undefined,
    };
    issued.push(body.access_token);
    if (options.transport === 'cookie')
      response.cookie('refresh_token', session.current, cookieOptions('/auth'));
    else body.refresh_token = session.current;
    response.json(body);
  }

  function setHeaders(request, response) {
    if (options.cacheControl) response.set('Cache-Control', options.cacheControl);
    const { origin } = request.headers;
    if (options.cors === 'wildcard') response.set('Access-Control-Allow-Origin', '*');
    if ((options.cors === 'reflects' && origin) || (options.cors === 'allows-null' && origin === 'null')) {
      response.set({ 'Access-Control-Allow-Origin': origin, 'Access-Control-Allow-Credentials': 'true' });
    }
  }

  async function refresh(request, response) {
    if (options.redirectTo) return response.redirect(307, options.redirectTo);
    await overlap?.();
    const token = presented(request);
    const { session, spentAt } = refreshTokens.get(token) ?? {};
    const refuse = () => response.status(options.refusal.status).json(options.refusal.body);
    if (!session) return refuse();

    if (++session.attempts > ATTEMPTS_PER_SESSION && options.rateLimit !== 'none') {
      if (options.rateLimit === 'with-retry-after') response.set('Retry-After', '60');
      return response.status(429).json({ error: 'slow_down' });
    }
    if (session.ended) return refuse();
    if (options.acceptsParent && token === session.parent) return sendTokens(response, session);
    if (spentAt && Date.now() - spentAt >= options.graceSeconds * 1000 && options.replay !== 'accepted') {
      session.ended = options.replay === 'ends-session';
      return refuse();
    }
    if (options.rotates) rotate(session);
    return sendTokens(response, session);
  }

  const app = express();
  app.get('/', (_request, response) => response.send('<!doctype html><script src="/client.js"></script>'));
  app.get('/client.js', (_request, response) => response.type('js').send(CLIENT));
  app.get('/favicon.ico', (_request, response) => response.status(204).end());
  app.use(express.json(), (request, response, next) => {
    requests.push({ method: request.method, path: request.path, token: presented(request) });
    setHeaders(request, response);
    next();
  });
  app.post('/auth/login', (_request, response) => {
    const session = { attempts: 0, ended: false };
    rotate(session);
    return sendTokens(response, session);
  });
  app.post('/auth/renew', refresh);
  app.post(options.logoutPath, (request, response) => {
    const { session } = refreshTokens.get(presented(request)) ?? {};
    if (session && options.logoutRevokes) session.ended = true;
    if (options.transport === 'cookie')
      response.clearCookie('refresh_token', cookieOptions(options.logoutCookiePath));
    response.status(204).end();
  });
  app.get('/api/me', (_request, response) => response.json({ name: 'User' }));

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterTest(() => server.close().closeAllConnections());

  return {
    origin: `http://${options.host}:${server.address().port}`,
    options,
    issued,
    requests,
    /** Holds the next refresh until another arrives, so that the two surely overlap. */
    overlapNextTwo() {
      overlap = () =>
        new Promise((release) => {
          overlap = () => {
            overlap = undefined;
            setImmediate(release);
          };
        });
    },
  };
}
