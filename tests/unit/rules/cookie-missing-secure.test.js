import { expect, test } from 'vitest';
import { withCookie } from '../../support/logins.js';

test.each([
  ['sid', 'HttpOnly', ['high']],
  ['sid', 'HttpOnly; Secure', []],
])('%s with %s gives %j', (name, attributes, severities) => {
  const findings = withCookie(name, attributes).audit.findings('cookie-missing-secure');
  expect(findings.map(({ severity }) => severity)).toEqual(severities);
  // The response set the cookie, so no line of the page is blamed.
  expect(findings.filter(({ frame }) => frame)).toEqual([]);
});
