import { expect, test } from 'vitest';
import { withCookie } from '../../support/logins.js';

test.each([
  ['sid', 'HttpOnly', ['medium']],
  ['sid', 'SameSite=Tight', ['medium']],
  ['sid', 'Secure; SameSite=None', ['medium']],
  ['sid', 'SameSite=Lax', ['low']],
  ['sid', 'SameSite=Strict', []],
])('%s with %s gives %j', (name, attributes, severities) => {
  const findings = withCookie(name, attributes).audit.findings('cookie-weak-samesite');
  expect(findings.map(({ severity }) => severity)).toEqual(severities);
  // The response set the cookie, so no line of the page is blamed.
  expect(findings.filter(({ frame }) => frame)).toEqual([]);
});
