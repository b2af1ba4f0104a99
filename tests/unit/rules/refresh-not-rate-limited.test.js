import { expect, test } from 'vitest';
import { raisedAgainst } from '../../support/refresh-server.js';

test.each([
  [{ rateLimit: 'none' }, ['info refresh-not-rate-limited']],
  [{ rateLimit: 'bare' }, ['info refresh-not-rate-limited']],
  [{ rateLimit: 'with-retry-after' }, []],
])('a server with %j gives %j', async (faults, raised) => {
  expect(await raisedAgainst(faults)).toEqual(raised);
});
