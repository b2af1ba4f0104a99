import { expect, test } from 'vitest';
import { withTokens } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

const put = (audit, value) => audit.observe({ type: 'cookie', line: `k=${value}` });

test.each([
  ['refresh', 'high'],
  ['access', 'medium'],
])('the %s token is %s', (kind, severity) => {
  const session = withTokens();
  put(session.audit, session[kind]);
  expect(session.ownLines()).toEqual([`${severity} token-in-readable-cookie k`]);
});

test('a random id is not raised', () => {
  const { audit, ownLines } = withTokens();
  put(audit, opaque());
  expect(ownLines()).toEqual([]);
});

test('a token that has gone stays a finding, and one that has not survives a logout', () => {
  const { audit, access } = withTokens();
  put(audit, access);
  audit.logOut();
  expect(audit.findings('token-survives-logout')).toHaveLength(1);
  audit.observe({ type: 'cookie', line: 'k=; Max-Age=0' });
  expect(audit.findings('token-in-readable-cookie')).toMatchObject([{ present: false }]);
  expect(audit.findings('token-survives-logout')).toEqual([]);
});
