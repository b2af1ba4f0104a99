import { expect, test } from 'vitest';
import { createAudit } from '../../support/engine.js';
import { opaque } from '../../support/tokens.js';

test.each([
  [{ expires_in: 3700 }, 1],
  [{}, 1],
  [{ expires_in: 3600 }, 0],
  [{ user: { id: 1 }, expires: '2099-01-01T00:00:00Z' }, 0],
  [{ user: { id: 1 }, expires: '2099-01-01T00:00:00Z', accessTokenExpires: 4e12 }, 1],
])('a token beside %j gives %i', (fields, count) => {
  const audit = createAudit();
  audit.logIn({ access_token: opaque(), ...fields });
  expect(audit.findings('access-token-long-lived')).toHaveLength(count);
});
