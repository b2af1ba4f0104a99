import { expect, test } from 'vitest';
import { hex, snapshot, withTokens } from '../../support/logins.js';
import { jwt, opaque } from '../../support/tokens.js';

const put = (audit, value) => snapshot(audit, 'dom', { 'a[href]': value });

test.each([
  ['refresh', 'medium'],
  ['access', 'medium'],
])('the %s token is %s', (kind, severity) => {
  const session = withTokens();
  put(session.audit, session[kind]);
  expect(session.ownLines()).toEqual([`${severity} token-in-dom a[href]`]);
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
  snapshot(audit, 'dom', {});
  expect(audit.findings('token-in-dom')).toMatchObject([{ present: false }]);
  expect(audit.findings('token-survives-logout')).toEqual([]);
});

test("a service's public key is not raised, whatever it is called", () => {
  const { audit, ownLines } = withTokens();
  put(audit, { accessToken: hex(), other: jwt({ sub: undefined }) });
  expect(ownLines()).toEqual([]);
});

test('the token goes with its own document, and not with another frame', () => {
  const { audit, access } = withTokens();
  put(audit, access);
  snapshot(audit, 'dom', {}, { frame: 'child' });
  expect(audit.findings('token-in-dom')).toMatchObject([{ present: true }]);
  audit.take({ type: 'frame-closed', frame: 'top', time: audit.now() });
  expect(audit.findings('token-in-dom')).toMatchObject([{ present: false }]);
});
