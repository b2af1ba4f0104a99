import { expect, test } from 'vitest';
import { raisedAgainst } from '../../support/refresh-server.js';

test.each([
  [{ replay: 'accepted' }, ['high refresh-replay-accepted']],
  [{ replay: 'accepted', transport: 'json' }, ['high refresh-replay-accepted']],
  [{ graceSeconds: 60 }, ['high refresh-replay-accepted']],
  [{ graceSeconds: 30 }, []],
])('a server with %j gives %j', async (faults, raised) => {
  expect(await raisedAgainst(faults)).toEqual(raised);
});
