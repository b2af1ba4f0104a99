import { expect, test } from 'vitest';
import { APP, createAudit, SAFE } from '../../support/engine.js';
import { withCookie } from '../../support/logins.js';
import { readServer, signIn } from '../../support/read-server.js';
import { jwt, opaque } from '../../support/tokens.js';

function visit(answer, next = {}) {
  const audit = createAudit();
  audit.navigate('/', {
    cookies: [`__Host-z=${opaque()}; ${SAFE}`, `_ga=${opaque()}`, `csrf=${opaque()}; ${SAFE}`],
    form: true,
  });
  signIn(audit, answer);
  audit.get('/me', next);
  return audit;
}

test('a cookie from before a login that hands out nothing is the session', () => {
  const audit = visit({ reply: { user: { id: 1 } } });
  expect([audit.lines(), audit.report().login.status]).toEqual([
    ['medium session-not-renewed __Host-z'],
    'seen',
  ]);
});

test.each([
  ['renews the cookie', { cookies: [`__Host-z=${opaque()}; ${SAFE}`] }],
  ['sets another', { cookies: [`__Host-y=${opaque()}; ${SAFE}`] }],
  ['returns a token', { reply: { access_token: jwt() } }],
  ['is refused', { status: 401 }],
  ['is refused with a 200', { reply: { error: 'wrong password' } }],
  ['is followed by a refusal', { reply: {} }, { status: 401 }],
])('not where the login %s', (_, answer, next) => expect(visit(answer, next).lines()).toEqual([]));

test('not where a second step renews the cookie', () => {
  const audit = visit({ reply: { next: 'code' } });
  audit.observe({ type: 'typed', field: 'code', value: '493817' });
  audit.exchange('/y', { body: { c: '493817' }, cookies: [`__Host-z=${opaque()}; ${SAFE}`] });
  expect(audit.lines()).toEqual([]);
});

test('not where a user who has logged in gives the password again', () => {
  const { audit } = withCookie();
  signIn(audit, { reply: {} });
  audit.get('/me');
  expect(audit.lines()).toEqual([]);
});

test('the active checks find a kept session beside a new cookie', async () => {
  const audit = createAudit({ activeOrigins: [APP] });
  const kept = `__Host-sid=${opaque()}`;
  audit.navigate('/', { cookies: [`${kept}; ${SAFE}`], form: true });
  signIn(audit, { cookies: [`__Host-y=${opaque()}; ${SAFE}`] });
  audit.get('/me');
  await audit.check(readServer(({ cookie }) => cookie?.includes(kept)).send);
  expect(audit.lines()).toEqual(['medium session-not-renewed __Host-sid']);
});
