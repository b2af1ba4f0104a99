import { expect, test } from 'vitest';
import { PASSWORD, type, withCookie, withTokens } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

const put = (audit, value) => audit.observe({ type: 'set', surface: 'localStorage', key: 'k', value });

test.each([
  ['refresh', 'high'],
  ['access', 'medium'],
])('the %s token is %s', (kind, severity) => {
  const session = withTokens();
  put(session.audit, session[kind]);
  expect(session.ownLines()).toEqual([`${severity} token-in-local-storage k`]);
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
  audit.observe({ type: 'remove', surface: 'localStorage' });
  expect(audit.findings('token-in-local-storage')).toMatchObject([{ present: false }]);
  expect(audit.findings('token-survives-logout')).toEqual([]);
});

test('the fix fits the kinds that were stored', () => {
  const fixOf = (audit, value) => {
    put(audit, value);
    return audit.findings('token-in-local-storage')[0].fix;
  };
  const cookie = withCookie();
  expect(fixOf(cookie.audit, cookie.value)).toMatch(/^Keep the session token only(?!.*access token)/);
  const { audit, access } = withTokens();
  type(audit);
  expect(fixOf(audit, PASSWORD)).toMatch(/^Send the password only(?!.*access token)/);
  expect(fixOf(audit, access)).toMatch(/^Send the password only.* Keep the access token/);
  const other = withTokens();
  expect(fixOf(other.audit, other.access)).toMatch(/^Keep the access token/);
});
