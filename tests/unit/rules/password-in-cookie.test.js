import { expect, test } from 'vitest';
import { createAudit, SAFE } from '../../support/engine.js';
import { PASSWORD } from '../../support/logins.js';
import { signIn } from '../../support/read-server.js';

test.each([
  [btoa(`ada:${PASSWORD}`), ['high password-in-cookie __Host-a']],
  [btoa('ada:another-value-7'), []],
])('an HttpOnly cookie %s gives %j', (value, lines) => {
  const audit = createAudit();
  signIn(audit, { cookies: [`__Host-a=${value}; ${SAFE}`] });
  expect(audit.lines()).toEqual(lines);
  expect(audit.report().login.status).toBe('seen');
});
