import { expect, test } from 'vitest';
import { APP, createAudit } from '../../support/engine.js';
import { withCookie } from '../../support/logins.js';
import { jwt, opaque } from '../../support/tokens.js';

const severitiesOf = (audit) => audit.findings('refresh-token-in-response').map(({ severity }) => severity);

test.each([
  [{ refresh_token: opaque() }, ['low']],
  [{ session_token: opaque() }, ['low']],
  [{ access_token: jwt() }, []],
])('a login that returns %j gives %j', (reply, severities) => {
  const audit = createAudit();
  audit.logIn(reply);
  expect(severitiesOf(audit)).toEqual(severities);
});

test.each([
  ['its session endpoint', (audit, session) => audit.get('/api/auth/session', { reply: session })],
  [
    'its HTML',
    (audit, session) => audit.navigate('/', { scripts: [JSON.stringify({ props: { session } })] }),
  ],
  [
    'a stream in its HTML',
    (audit, session) =>
      audit.navigate('/', {
        scripts: [`f.push(${JSON.stringify([1, `3:I[1]\n4:${JSON.stringify(session)}\n`])})`],
      }),
  ],
])('an app with a session cookie that has a refresh token in %s is medium', (_, handOut) => {
  const { audit } = withCookie();
  handOut(audit, { user: { id: 1 }, refreshToken: opaque() });
  expect(severitiesOf(audit)).toEqual(['medium']);
});

test('a worker may receive it', () => {
  const audit = createAudit();
  audit.observe(
    { type: 'response', url: `${APP}/token`, value: { refresh_token: opaque() } },
    { worker: { type: 'dedicated', url: `${APP}/w.js` } },
  );
  expect([severitiesOf(audit), audit.item('refresh-token-out-of-reach').status]).toEqual([[], 'passed']);
});
