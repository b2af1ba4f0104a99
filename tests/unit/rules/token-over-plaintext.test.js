import { expect, test } from 'vitest';
import { bearer, withTokens } from '../../support/logins.js';

test.each([
  ['http://app.example/api', 1],
  ['https://app.example/api', 0],
  ['http://localhost:3000/api', 0],
])('a token sent to %s gives %i', (url, count) => {
  const { audit, access } = withTokens();
  audit.get(url, bearer(access));
  expect(audit.findings('token-over-plaintext')).toHaveLength(count);
});
