import { expect, test } from 'vitest';
import { withTokens } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

const put = (audit, value) =>
  audit.observe({ type: 'console', location: 'console.log', value: [{ deep: value }] });

test.each([
  ['refresh', 'high'],
  ['access', 'medium'],
])('the %s token is %s', (kind, severity) => {
  const session = withTokens();
  put(session.audit, session[kind]);
  expect(session.ownLines()).toEqual([`${severity} token-in-console console.log`]);
});

test('a random id is not raised', () => {
  const { audit, ownLines } = withTokens();
  put(audit, opaque());
  expect(ownLines()).toEqual([]);
});
