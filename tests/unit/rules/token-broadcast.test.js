import { expect, test } from 'vitest';
import { withTokens } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

const put = (audit, value) => audit.observe({ type: 'broadcast', location: 'auth', value: { value } });

test.each([
  ['refresh', 'high'],
  ['access', 'medium'],
])('the %s token is %s', (kind, severity) => {
  const session = withTokens();
  put(session.audit, session[kind]);
  expect(session.ownLines()).toEqual([`${severity} token-broadcast auth`]);
});

test('a random id is not raised', () => {
  const { audit, ownLines } = withTokens();
  put(audit, opaque());
  expect(ownLines()).toEqual([]);
});
