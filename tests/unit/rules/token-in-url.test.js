import { expect, test } from 'vitest';
import { APP, createAudit } from '../../support/engine.js';
import { withTokens } from '../../support/logins.js';
import { jwt, opaque } from '../../support/tokens.js';

const put = (audit, value) => audit.get(`/api?t=${value}`);

test.each([
  ['refresh', 'high'],
  ['access', 'medium'],
])('the %s token is %s', (kind, severity) => {
  const session = withTokens();
  put(session.audit, session[kind]);
  expect(session.ownLines()).toEqual([`${severity} token-in-url ${APP}/api`]);
});

test('a random id is not raised', () => {
  const { audit, ownLines } = withTokens();
  put(audit, opaque());
  expect(ownLines()).toEqual([]);
});

test('an ID token that goes back to its issuer as id_token_hint is not raised', () => {
  const audit = createAudit();
  const token = jwt({ nonce: 'n' });
  audit.logIn({ id_token: token });
  audit.get(`/authorize?id_token_hint=${token}`);
  expect(audit.lines()).toEqual([]);
});
