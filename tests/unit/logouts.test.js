import { describe, expect, test } from 'vitest';
import { createAudit, SAFE } from '../support/engine.js';
import { jwt, opaque } from '../support/tokens.js';
import { bearer, form, refresh, withTokens } from '../support/logins.js';

/** Whether `act` was taken for a logout. The refresh token stays in storage throughout. */
function isLogout(act) {
  const session = withTokens();
  const { audit } = session;
  audit.store('forgotten', session.refresh);
  audit.store('access', session.access);
  act({
    ...session,
    call: (path, details) => audit.exchange(path, { ...bearer(session.access), ...details }),
  });
  audit.settle();
  return audit.findings('token-survives-logout').some(({ location }) => location === 'forgotten');
}

const showForm = (audit) => audit.observe({ type: 'login-form', shown: true });
const press = (audit) => audit.observe({ type: 'logout-pressed' });
const mutation = (name) => ({ body: { query: `mutation { ${name} { ok } }` } });

describe('a logout is', () => {
  test.each([
    ['a plain logout path', ({ call }) => call('/auth/sign-out')],
    ['one even if the token goes on working', ({ call }) => (call('/logout'), call('/me'))],
    ['a logout under a tenant', ({ call }) => call('/4bf92f3577b34da6a3ce929d0e0e4736/oauth2/logout')],
    ["a form's button", ({ call }) => call('/', { body: form({ logout: 'Leave' }) })],
    ['an RPC method', ({ call }) => call('/rpc', { body: { method: 'auth.delete_session' } })],
    ['a mutation', ({ call }) => call('/graphql', mutation('userLogout'))],
    [
      'a request that revokes the credential',
      ({ call, refresh }) => call('/a/7/revoke', { body: form({ token: refresh }) }),
    ],
    ["a revocation of the caller's own session", ({ call }) => call('/auth/revoke')],
    ['a deletion of the session', ({ call }) => call('/api/sessions/current', { method: 'DELETE' })],
    [
      'a deletion by id, after which the app drops its token',
      ({ call, audit }) => (call('/sessions/42', { method: 'DELETE' }), audit.remove('access')),
    ],
    [
      'a deletion by id, after which the token is refused',
      ({ call }) => (call('/sessions/42', { method: 'DELETE' }), call('/me', { status: 401 })),
    ],
    ['dropping the token and showing the form', ({ audit }) => (audit.remove('access'), showForm(audit))],
    [
      'pressing "Log out", after which the app drops its token',
      ({ audit }) => (press(audit), audit.remove('access')),
    ],
  ])('%s', (_, act) => expect(isLogout(act)).toBe(true));

  test.each([
    ['revoking an invitation', ({ call }) => call('/api/invitations/42/revoke')],
    ['revoking by an id in the body', ({ call }) => call('/api/revoke', { body: { keyId: 7 } })],
    ['a mutation that revokes a key', ({ call }) => call('/graphql', mutation('revokeApiKey'))],
    ["deleting a user's API keys", ({ call }) => call('/api/users/7/tokens', { method: 'DELETE' })],
    ['deleting all API keys', ({ call }) => call('/api/tokens', { method: 'DELETE' })],
    ['logging another device out', ({ call }) => call('/devices/42/logout')],
    ['logging the other sessions out', ({ call }) => call('/logout/others')],
    ['a revocation after which the session carries on', ({ call }) => (call('/api/revoke'), call('/me'))],
    [
      'revoking a token that was replaced',
      ({ call, audit, refresh: old }) => (
        refresh(audit, old),
        call('/revoke', { body: form({ token: old }) })
      ),
    ],
    [
      'a tracked event',
      ({ audit }) => audit.exchange('https://stats.example/e', { body: { action: 'logout' } }),
    ],
    ['a password prompt', ({ audit }) => showForm(audit)],
    ['dropping a token, with no form', ({ audit }) => audit.remove('access')],
    [
      'dropping a token once the form has gone again',
      ({ audit }) => (
        showForm(audit),
        audit.observe({ type: 'login-form', shown: false }),
        audit.remove('access')
      ),
    ],
    ['pressing "Log out" and keeping the token', ({ audit }) => press(audit)],
    [
      'pressing "Log out" on another device',
      ({ audit, call }) => (press(audit), call('/sessions/42', { method: 'DELETE' })),
    ],
    ['a token that was dropped before the press', ({ audit }) => (audit.remove('access'), press(audit))],
    [
      'a token that is dropped long after the press',
      ({ audit }) => (press(audit), audit.wait(6000), audit.remove('access')),
    ],
  ])('not %s', (_, act) => expect(isLogout(act)).toBe(false));
});

test('the form that was used to log in is no sign of a logout', () => {
  const audit = createAudit();
  const tokens = { access_token: jwt(), refresh_token: opaque() };
  showForm(audit);
  audit.logIn(tokens);
  audit.store('kept', tokens.refresh_token);
  audit.store('handed-over', tokens.access_token);
  audit.remove('handed-over');
  audit.settle();
  expect(audit.findings('token-survives-logout')).toEqual([]);
  expect(audit.item('clean-logout').status).toBe('not-exercised');
});

test('a logout is named by its request, also if the token was dropped first', () => {
  const { audit, access } = withTokens();
  audit.store('access', access);
  press(audit);
  audit.remove('access');
  audit.logOut();
  expect(audit.report().tokens[0].trail.filter(({ action }) => action === 'logout')).toMatchObject([
    { text: expect.stringMatching(/^Logout at .*\/logout$/) },
  ]);
});

test('a logout before the login earns no pass', () => {
  const audit = createAudit();
  audit.logOut();
  audit.logIn({ access_token: jwt() });
  expect(audit.item('clean-logout').status).toBe('not-exercised');
});

test.each([
  ['before the logout does not bring its cookie back', -20, 0],
  ['after the logout shows that the cookie stayed', 500, 1],
])('a reading of the cookie jar from %s', (_, delay, survivors) => {
  const audit = createAudit();
  const value = opaque();
  audit.logIn({}, [['set-cookie', `sid=${value}; ${SAFE}`]]);
  audit.wait(1000);
  audit.exchange('/logout', { cookies: [`sid=; Max-Age=0; ${SAFE}`] });
  const cookie = { name: 'sid', value, host: 'app.example', hostOnly: true, path: '/', httpOnly: true };
  audit.take({ type: 'jar', cookies: [{ ...cookie, secure: true }], time: audit.now() + delay });
  audit.settle();
  expect(audit.findings('token-survives-logout')).toHaveLength(survivors);
});
