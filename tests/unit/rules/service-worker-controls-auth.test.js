import { expect, test } from 'vitest';
import { withWorker } from '../../support/logins.js';

test.each([
  ['/', 'onfetch = () => {}', 1],
  ['/', 'onpush = () => {}', 0],
  ['/pictures/', 'onfetch = () => {}', 0],
])('the scope %s with "%s" gives %i', (scope, script, count) => {
  expect(withWorker('/sw.js', scope, script).audit.findings('service-worker-controls-auth')).toHaveLength(
    count,
  );
});
