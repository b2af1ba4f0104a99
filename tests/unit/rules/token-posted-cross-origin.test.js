import { expect, test } from 'vitest';
import { APP, OTHER } from '../../support/engine.js';
import { withTokens } from '../../support/logins.js';

test.each([
  [{}, OTHER, [`high token-posted-cross-origin ${OTHER}`]],
  [{ trustedOrigins: [OTHER] }, OTHER, [`info token-posted-cross-origin ${OTHER}`]],
  [{}, APP, []],
])('with %j, a token posted to %s gives %j', (options, target, lines) => {
  const session = withTokens(options);
  session.audit.observe({ type: 'post', target, value: session.refresh });
  expect(session.ownLines()).toEqual(lines);
});
