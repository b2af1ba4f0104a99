import { expect, test } from 'vitest';
import { APP, createAudit, OTHER } from '../../support/engine.js';
import { bearer, form, withCookie, withTokens } from '../../support/logins.js';
import { jwt, opaque } from '../../support/tokens.js';

const severitiesOf = (audit) => audit.findings('token-sent-to-third-party').map(({ severity }) => severity);

test.each([
  [OTHER, ['critical']],
  ['https://api.app.example', []],
])('a token in a body to %s gives %j', (origin, severities) => {
  const { audit, access } = withTokens();
  audit.exchange(`${origin}/events`, { body: { context: access } });
  expect(severitiesOf(audit)).toEqual(severities);
});

test.each([
  ['the app issued it', {}, APP, {}, ['medium']],
  ['the app is its audience', {}, 'https://id.example', { access_token: jwt({ aud: APP }) }, ['medium']],
  ['a provider issued it', {}, 'https://id.example', {}, ['info']],
  ['the login named that site', {}, APP, { api: `${OTHER}/v1` }, ['info']],
  ['that site is its audience', {}, APP, { access_token: jwt({ aud: OTHER }) }, []],
  ['that site is trusted', { trustedOrigins: [OTHER] }, APP, {}, []],
  ['other sites are trusted', { trustedOrigins: ['https://api.example'] }, APP, {}, ['critical']],
])('a bearer token to another site, where %s', (_, options, issuer, fields, severities) => {
  const audit = createAudit(options);
  const reply = { access_token: jwt(), ...fields };
  audit.exchange(`${issuer}/token`, { body: form({ grant_type: 'authorization_code' }), reply });
  audit.get(`${OTHER}/api`, bearer(reply.access_token));
  expect(severitiesOf(audit)).toEqual(severities);
});

test('a CSRF token is low, and only when it leaves the site', () => {
  const { audit } = withCookie();
  const headers = { 'x-csrf-token': opaque() };
  audit.exchange('/notes', { headers });
  audit.store('csrf', headers['x-csrf-token']);
  expect(audit.lines()).toEqual([]);
  audit.exchange(`${OTHER}/feedback`, { headers });
  expect(audit.lines()).toEqual([`low token-sent-to-third-party ${OTHER}`]);
});
