import { expect, test } from 'vitest';
import { APP } from '../../support/engine.js';
import { withTokens } from '../../support/logins.js';
import { opaque } from '../../support/tokens.js';

test.each([
  ['service', true, 1],
  ['service', false, 0],
  ['dedicated', true, 0],
])('a %s worker, with a token: %s, gives %i', (kind, hasToken, count) => {
  const { audit, access } = withTokens();
  const record = {
    type: 'read',
    surface: 'indexedDB',
    location: 'db/items',
    value: [[1, hasToken ? access : opaque()]],
  };
  audit.observe(record, { worker: { type: kind, url: `${APP}/sw.js` } });
  expect(audit.findings('service-worker-reads-token')).toHaveLength(count);
});
