import { expect, test } from 'vitest';
import { withCookie } from '../../support/logins.js';

test.each([
  ['__Host-sid', 'Secure; Path=/auth', ['medium']],
  ['sid', 'SameSite=None', ['medium']],
  ['sid', 'Domain=other.example', ['medium']],
  ['__Host-sid', 'Secure; Path=/', []],
])('%s with %s gives %j', (name, attributes, severities) => {
  const findings = withCookie(name, attributes).audit.findings('cookie-rejected');
  expect(findings.map(({ severity }) => severity)).toEqual(severities);
  // The response set the cookie, so no line of the page is blamed.
  expect(findings.filter(({ frame }) => frame)).toEqual([]);
});
