import { expect, test } from 'vitest';
import { refresh, withTokens } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

test.each([
  [1, 400, 'one tab'],
  [2, 200, 'different tabs'],
])('a second refresh from tab %i that is answered with %i overlaps the first', (tabId, status, who) => {
  const { audit, refresh: token } = withTokens();
  const body = { refresh_token: token };
  const [first, second] = [audit.begin('/renew', { body }), audit.begin('/renew', { body, tabId })];
  second({ status, reply: status === 200 ? { refresh_token: opaque() } : undefined });
  first({ reply: { refresh_token: opaque() } });
  expect(audit.findings('refresh-race')).toMatchObject([{ summary: expect.stringContaining(who) }]);
});

test('refreshes that take turns are no race', () => {
  const { audit, refresh: token, ownLines } = withTokens();
  refresh(audit, refresh(audit, token), { tabId: 2 });
  expect(ownLines()).toEqual([]);
});
