import { expect, test } from 'vitest';
import { APP } from '../../support/engine.js';
import { withTokens } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

const put = (audit, value) =>
  audit.observe({ type: 'put', surface: 'cacheStorage', location: 'api', value: [['/a', value]] });

test.each([
  ['refresh', 'high'],
  ['access', 'medium'],
])('the %s token is %s', (kind, severity) => {
  const session = withTokens();
  put(session.audit, session[kind]);
  expect(session.ownLines()).toEqual([`${severity} token-in-cache-storage api`]);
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
  for (const step of ['sweep-start', 'sweep-end']) audit.observe({ type: step, surface: 'cacheStorage' });
  expect(audit.findings('token-in-cache-storage')).toMatchObject([{ present: false }]);
  expect(audit.findings('token-survives-logout')).toEqual([]);
});

test.each(['before', 'after'])(
  'a write to a cache that the probe cannot name, %s its sweep, gets its name',
  (order) => {
    const { audit, access, ownLines } = withTokens();
    const steps = [
      { type: 'put', location: '' },
      { type: 'records', location: 'api' },
    ];
    for (const step of order === 'before' ? steps : steps.toReversed())
      audit.observe(
        { ...step, surface: 'cacheStorage', value: [['/a', access]] },
        { worker: { type: 'service', url: `${APP}/sw.js` } },
      );
    expect(ownLines()).toEqual(['high service-worker-stores-token api', 'medium token-in-cache-storage api']);
  },
);
