import { expect, test } from 'vitest';
import { createAudit, SAFE } from '../../support/engine.js';
import { bearer, withCookie, withTokens } from '../../support/logins.js';
import { signIn } from '../../support/read-server.js';
import { jwt, opaque } from '../../support/tokens.js';

const DELETION = { cookies: [`__Host-sid=; Max-Age=0; ${SAFE}`] };
const survivorsOf = (audit) =>
  audit.findings('token-survives-logout').map(({ severity, summary }) => `${severity} ${summary}`);

test('a deleted cookie passes, also where the next page gives the visitor a new one', () => {
  const { audit } = withCookie();
  audit.exchange('/logout', DELETION);
  audit.navigate('/', { cookies: [`__Host-sid=${opaque()}; ${SAFE}`], form: true });
  audit.settle();
  expect([survivorsOf(audit), audit.item('clean-logout').status]).toEqual([[], 'passed']);
});

test('a cookie that is deleted under another Path stays', () => {
  const { audit } = withCookie('sid', 'HttpOnly; Path=/auth');
  audit.logOut({ cookies: ['sid=; Max-Age=0; Path=/'] });
  expect(survivorsOf(audit)).toEqual([
    expect.stringMatching(/^high .* with Path=\/, but it was set with Path=\/auth/),
  ]);
});

test.each([
  ['nothing more', () => {}, 'high'],
  ['a 401', (audit) => audit.get('/me', { status: 401 }), 'low'],
  ['a page with the login form', (audit) => audit.navigate('/', { form: true }), 'low'],
])('a session cookie that is left, followed by %s, is %s', (_, follow, severity) => {
  const { audit } = withCookie();
  audit.logOut();
  follow(audit);
  expect(audit.findings('token-survives-logout')).toMatchObject([{ severity, present: true }]);
  expect(audit.item('clean-logout').status).toBe(severity === 'high' ? 'failed' : 'not-exercised');
});

test.each(['before', 'after'])('a late reply that sets the cookie again, %s the check, is high', (order) => {
  const { audit } = withCookie();
  const answer = audit.begin('/session', { method: 'GET' });
  audit.exchange('/logout', DELETION);
  if (order === 'after') audit.settle();
  answer({ cookies: [`__Host-sid=${opaque()}; ${SAFE}`] });
  audit.navigate('/', { form: true });
  audit.settle();
  expect(survivorsOf(audit)).toEqual([expect.stringMatching(/^high .*set it again/)]);
});

test.each([
  [100, []],
  [1000, [expect.stringMatching(/^high .*Another tab still sends it/)]],
])('a token that another tab sends %i ms later', (delay, survivors) => {
  const { audit, access } = withTokens();
  audit.exchange('/logout');
  audit.wait(delay);
  audit.get('/me', { ...bearer(access), tabId: 2 });
  audit.settle();
  expect(survivorsOf(audit)).toEqual(survivors);
});

test('a clean-up after more than ten seconds comes too late', () => {
  const { audit, access } = withTokens();
  audit.store('k', access);
  audit.logOut();
  audit.wait(10_000);
  audit.remove('k');
  expect(audit.findings('token-survives-logout')).toMatchObject([{ present: false }]);
});

test('the tokens of the next login are no survivors', () => {
  const { audit } = withTokens();
  audit.exchange('/logout');
  const access = jwt();
  audit.logIn({ access_token: access });
  audit.store('k', access);
  audit.settle();
  expect(survivorsOf(audit)).toEqual([]);
});

test.each([
  ['ends with the browser', '', 'low'],
  ['outlasts the browser, as remember-me does', '; Max-Age=9999999', 'high'],
])('beside a deleted cookie, one that %s', (_, lifetime, severity) => {
  const audit = createAudit();
  signIn(audit, { cookies: [`__Host-sid=${opaque()}; ${SAFE}`, `__Host-z=${opaque()}; ${SAFE}${lifetime}`] });
  audit.logOut(DELETION);
  expect(audit.findings('token-survives-logout')).toMatchObject([{ severity, location: '__Host-z' }]);
});
