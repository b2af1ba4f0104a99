import { expect, test } from 'vitest';
import { createAudit } from '../../support/engine.js';
import { form, refresh, withTokens } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

const DPOP = { headers: { dpop: 'a.proof.here' } };

test.each([
  ['never replaced', {}, {}, 'failed'],
  ['never replaced, and sent with DPoP though it was issued without', {}, DPOP, 'failed'],
  ['never replaced, but issued and sent with DPoP', DPOP, DPOP, 'passed'],
])('a token that is %s', (_, atLogin, atRefresh, status) => {
  const audit = createAudit();
  const token = opaque();
  audit.exchange('/token', {
    ...atLogin,
    body: form({ grant_type: 'authorization_code' }),
    reply: { refresh_token: token },
  });
  for (let round = 0; round < 2; round++) refresh(audit, token, { next: token, ...atRefresh });
  expect([audit.findings('refresh-not-rotated').length, audit.item('rotation').status]).toEqual([
    Number(status === 'failed'),
    status,
  ]);
});

test('a replaced token may work again within the grace period, and not after it', () => {
  const { audit, refresh: token } = withTokens();
  refresh(audit, refresh(audit, token));
  refresh(audit, token);
  expect(audit.findings('refresh-not-rotated')).toEqual([]);
  audit.wait(40_000);
  refresh(audit, token);
  expect(audit.findings('refresh-not-rotated')).toMatchObject([{ severity: 'medium' }]);
});
