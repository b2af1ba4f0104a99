import { expect, test } from 'vitest';
import { APP, createAudit, SAFE } from '../../support/engine.js';
import { bearer, withTokens } from '../../support/logins.js';
import { readServer, signIn } from '../../support/read-server.js';
import { jwt, opaque } from '../../support/tokens.js';

const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;
const me = { reply: { user: { name: 'Ada' } } };

async function afterLogout(value, isValid, { refusal, attributes = '', isBearer } = {}) {
  const audit = createAudit({ activeOrigins: [APP] });
  signIn(
    audit,
    isBearer ? { reply: { access_token: value } } : { cookies: [`__Host-z=${value}; ${SAFE}${attributes}`] },
  );
  audit.get('/api/me', { ...me, ...(isBearer && bearer(value)) });
  audit.logOut({ cookies: [`__Host-z=; Max-Age=0; ${SAFE}`] });
  const report = await audit.check(
    readServer((headers) => isValid && JSON.stringify(headers).includes(value), refusal).send,
  );
  return {
    finding: audit.findings('session-valid-after-logout')[0],
    check: report.activeChecks.checks[0],
    item: audit.item('clean-logout'),
  };
}

test.each([
  ['a stored session', opaque(), {}, 'high', /still opened GET \/api\/me\.$/],
  [
    'a stored session with a signature',
    `s%3A${opaque()}.${opaque(32)}`,
    { attributes: '; Max-Age=600' },
    'high',
    /me\.$/,
  ],
  ['an opaque bearer token', opaque(), { isBearer: true }, 'high', /me\.$/],
  ['a JWT that never expires', jwt({ exp: undefined }), { isBearer: true }, 'high', /never expires/],
  ['a JWT', jwt({ exp: inSeconds(30 * 86_400) }), {}, 'medium', /30 days left/],
  ['an encrypted cookie', opaque(200), { attributes: '; Max-Age=36000' }, 'medium', /10 hours left/],
  ['a short-lived JWT', jwt(), { isBearer: true }, 'low', /5 minutes left/],
])('%s that still works', async (_, value, options, severity, summary) => {
  const { finding, item } = await afterLogout(value, true, options);
  expect(finding).toMatchObject({ severity, verified: true, summary: expect.stringMatching(summary) });
  expect(item.status).toBe('failed');
});

test.each(['401', 'a redirect', 'the login form', 'an empty session', 'a GraphQL error'])(
  'a session that is refused with %s passes',
  async (refusal) => {
    const { finding, check, item } = await afterLogout(opaque(), false, { refusal });
    expect([finding, check.status, item.status]).toEqual([undefined, 'passed', 'passed']);
    expect(item.detail).toContain('the server refused the old cookie or token');
  },
);

test.each([
  ['a read that looks the same to everybody', opaque(), { refusal: 'a guest' }],
  ['a token that has expired by itself', jwt({ exp: inSeconds(-1) }), { isBearer: true }],
])('%s proves nothing', async (_, value, options) => {
  const { check, item } = await afterLogout(value, false, options);
  expect(check.status).toBe('inconclusive');
  expect(item.detail).toContain('Only the browser was checked');
});

test('a renewed cookie is tried with the value that it had last', async () => {
  const audit = createAudit({ activeOrigins: [APP] });
  const last = opaque();
  signIn(audit, { cookies: [`__Host-z=${opaque()}; ${SAFE}`] });
  audit.get('/api/me', { cookies: [`__Host-z=${last}; ${SAFE}`] });
  audit.logOut({ cookies: [`__Host-z=; Max-Age=0; ${SAFE}`] });
  await audit.check(readServer(({ cookie }) => cookie === `__Host-z=${last}`).send);
  expect(audit.findings('session-valid-after-logout')).toHaveLength(1);
});

test('a short-lived access token beside a refresh token may run out by itself', async () => {
  const { audit, access } = withTokens({ activeOrigins: [APP] });
  audit.get('/api/me', bearer(access));
  audit.logOut();
  await audit.check(readServer(({ authorization }) => authorization).send);
  expect(audit.item('clean-logout')).toMatchObject({
    status: 'passed',
    detail: expect.stringContaining('expires within the hour'),
  });
});
