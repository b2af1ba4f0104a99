import { expect, test } from 'vitest';
import { APP, OTHER } from '../../support/engine.js';
import { withTokens } from '../../support/logins.js';

test.each([
  ['*', 1],
  [OTHER, 0],
])('the target origin %s gives %i', (target, count) => {
  const { audit, access } = withTokens();
  audit.observe({ type: 'post', target, value: access });
  expect(audit.findings('token-posted-to-any-origin')).toHaveLength(count);
});

test.each([
  ['upward', `opener.postMessage({ token }, '*')`, 1],
  ['upward', `const to = window.opener; to.postMessage({ token }, "*")`, 1],
  ['self', `window.parent.postMessage({ token }, '*')`, 1],
  ['upward', `opener.postMessage({ token }, location.origin)`, 0],
  ['upward', `opener.postMessage({ token }, location.origin); parent.postMessage('ready', '*')`, 0],
  ['self', `window.postMessage({ token }, '*'); parent.postMessage('ready', '*')`, 0],
])("a message (%s) within the app's origin, from a page with %s, gives %i", (via, script, count) => {
  const { audit, access, ownLines } = withTokens();
  audit.navigate('/popup', { scripts: [script] });
  audit.observe({ type: 'post-received', via, peer: APP, value: { token: access } });
  expect(ownLines()).toEqual(Array(count).fill(`critical token-posted-to-any-origin ${APP}`));
});
