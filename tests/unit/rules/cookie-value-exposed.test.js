import { expect, test } from 'vitest';
import { withCookie } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

test.each([
  ['a response', (audit, value) => audit.get('/me', { reply: { debug: value } })],
  ['the HTML', (audit, value) => audit.navigate('/', { scripts: [`const data = "${value}"`] })],
])('the value in %s is raised, and another value is not', (_, show) => {
  const { audit, value } = withCookie();
  show(audit, opaque());
  expect(audit.lines()).toEqual([]);
  show(audit, value);
  expect(audit.lines()).toEqual(['high cookie-value-exposed __Host-sid']);
});
