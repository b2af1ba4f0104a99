import { expect, test } from 'vitest';
import { withWorker } from '../../support/logins.js';

test.each([
  ['vault', 1],
  ['pictures', 0],
])('a worker that opens "%s" gives %i', (name, count) => {
  const { audit, access } = withWorker('/sw.js', '/', `indexedDB.open('${name}')`);
  audit.observe({ type: 'put', surface: 'indexedDB', location: 'vault/items', value: [[1, access]] });
  expect(audit.findings('service-worker-can-reach-token')).toHaveLength(count);
});
