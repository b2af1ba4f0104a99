import { expect, test } from 'vitest';
import { raisedAgainst } from '../../support/refresh-server.js';

test.each([
  [{ replay: 'refused' }, ['medium refresh-replay-keeps-session']],
  [{ replay: 'refused', transport: 'json' }, ['medium refresh-replay-keeps-session']],
  [{ replay: 'ends-session' }, []],
])('a server with %j gives %j', async (faults, raised) => {
  expect(await raisedAgainst(faults)).toEqual(raised);
});
