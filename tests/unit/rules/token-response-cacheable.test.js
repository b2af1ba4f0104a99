import { expect, test } from 'vitest';
import { createAudit } from '../../support/engine.js';
import { jwt } from '../../support/tokens.js';

test.each([
  ['private, no-cache', { access_token: jwt() }, 1],
  ['no-store', { access_token: jwt() }, 0],
  ['max-age=60', { name: 'Ada' }, 0],
])('Cache-Control: %s on %j gives %i', (cache, reply, count) => {
  const audit = createAudit();
  audit.exchange('/token', { cache, reply });
  expect(audit.findings('token-response-cacheable')).toHaveLength(count);
});
