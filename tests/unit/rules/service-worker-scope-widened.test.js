import { expect, test } from 'vitest';
import { withWorker } from '../../support/logins.js';

test.each([
  ['/', 1],
  ['/js/', 0],
])('a script in /js/ with the scope %s gives %i', (scope, count) => {
  expect(withWorker('/js/sw.js', scope, '').audit.findings('service-worker-scope-widened')).toHaveLength(
    count,
  );
});
