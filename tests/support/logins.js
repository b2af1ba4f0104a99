import { randomBytes } from 'node:crypto';
import { APP, createAudit, SAFE } from './engine.js';
import { jwt, opaque } from './tokens.js';

export const PASSWORD = 'correct-horse-9';
export const hex = (bytes = 16) => randomBytes(bytes).toString('hex');
export const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });
export const form = (fields) => new URLSearchParams(fields);
export const type = (audit, value = PASSWORD, username = 'ada') =>
  audit.observe({ type: 'typed', field: 'password', value, username });

/** An audit after a login that returned an access and a refresh token in its body. */
export function withTokens(options, context) {
  const audit = createAudit(options, context);
  const tokens = { access: jwt(), refresh: opaque() };
  audit.logIn({ access_token: tokens.access, refresh_token: tokens.refresh });
  const ownLines = () => audit.lines().filter((line) => !line.includes('refresh-token-in-response'));
  return { audit, ...tokens, ownLines };
}

/** An audit after a login that set one cookie. */
export function withCookie(name = '__Host-sid', attributes = SAFE, context) {
  const audit = createAudit({}, context);
  const value = opaque();
  audit.logIn({ ok: true }, [['set-cookie', `${name}=${value}; ${attributes}`]]);
  return { audit, value };
}

/** Spends a refresh token. The reply has a new one unless `next` is given. */
export function refresh(audit, token, { next = opaque(), ...details } = {}) {
  const body = form({ grant_type: 'refresh_token', refresh_token: token });
  audit.exchange('/token', { body, reply: { access_token: jwt(), refresh_token: next }, ...details });
  return next;
}

export const snapshot = (audit, surface, entries, source) =>
  audit.observe({ type: 'snapshot', surface, entries: Object.entries(entries) }, { frame: 'top', ...source });

/** The same as `withTokens`, on a page that has registered a service worker. */
export function withWorker(path, scope, text) {
  const session = withTokens();
  const url = APP + path;
  session.audit.observe({
    type: 'registrations',
    workers: [{ url, scope: APP + scope, state: 'activated' }],
  });
  session.audit.take({ type: 'worker-script', worker: url, url, text });
  return session;
}
