import { expect, test } from 'vitest';
import { raisedAgainst } from '../../support/refresh-server.js';

test.each([
  [{ cors: 'reflects', sameSite: 'None' }, ['critical cors-credentials-reflected']],
  [{ cors: 'reflects', sameSite: 'Other' }, ['high cors-credentials-reflected']],
  [{ cors: 'reflects' }, ['medium cors-credentials-reflected']],
  [{ cors: 'allows-null' }, ['medium cors-credentials-reflected']],
  [{ cors: 'wildcard' }, []],
  [{ cors: 'reflects', transport: 'json' }, []],
])('a server with %j gives %j', async (faults, raised) => {
  expect(await raisedAgainst(faults)).toEqual(raised);
});
