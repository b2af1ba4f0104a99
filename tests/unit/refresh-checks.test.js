import { expect, test } from 'vitest';
import { json } from '../support/read-server.js';
import { checkedAgainst, raisedAgainst, TRANSPORT_NAMES } from '../support/refresh-server.js';

test.each(TRANSPORT_NAMES)('a sound server passes every check of a refresh sent as %s', async (transport) => {
  const { activeChecks, checklist } = await checkedAgainst({ transport });
  const refreshChecks = activeChecks.checks.filter(({ rule }) => rule.startsWith('refresh-'));
  expect(refreshChecks.map(({ status }) => status)).toEqual(Array(4).fill('passed'));
  expect(checklist.find(({ id }) => id === 'reuse-detection').status).toBe('passed');
  expect(activeChecks.requests.length).toBeLessThanOrEqual(activeChecks.budget);
});

test('a refusal that comes as a 200 without tokens is not taken for an acceptance', async () => {
  expect(await raisedAgainst({ refusal: json({ user: null }) })).toEqual([]);
});
