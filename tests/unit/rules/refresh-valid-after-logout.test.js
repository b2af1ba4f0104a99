import { expect, test } from 'vitest';
import { raisedAgainst } from '../../support/refresh-server.js';

test.each([
  [{ logoutRevokes: false }, ['high refresh-valid-after-logout']],
  [{ logoutRevokes: false, transport: 'json' }, ['high refresh-valid-after-logout']],
  [{ logoutRevokes: true }, []],
])('a server with %j gives %j', async (faults, raised) => {
  expect(await raisedAgainst(faults)).toEqual(raised);
});
