import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { APP, createAudit } from '../support/engine.js';
import { jwt, opaque } from '../support/tokens.js';

const stored = (audit) => audit.findings('token-in-local-storage');
const login = { body: { email: 'a@b.example', password: 'c' } };

describe('a value is learned from', () => {
  test.each([
    ['refresh_token', 'refresh', (value) => ['/anything', { reply: { refresh_token: value } }]],
    [
      'a nested RefreshToken',
      'refresh',
      (value) => ['/', { reply: { a: [{ b: { RefreshToken: value } }] } }],
    ],
    [
      'a form-encoded body',
      'access',
      (value) => ['/x', { reply: `scope=a&access_token=${value}&token_type=bearer` }],
    ],
    ['a bare token after a login', 'access', (value) => ['/x', { ...login, reply: { token: value } }]],
    [
      'a bare token beside token_type',
      'access',
      (value) => ['/x', { reply: { token: value, token_type: 'Bearer' } }],
    ],
    [
      '"refresh" after a login',
      'refresh',
      (value) => ['/x', { ...login, reply: { access: jwt(), refresh: value } }],
    ],
    ['a session id after a login', 'session', (value) => ['/x', { ...login, reply: { sessionId: value } }]],
    [
      'a session object after a login',
      'session',
      (value) => ['/x', { ...login, reply: { session: { id: value }, user: { id: opaque() } } }],
    ],
    [
      'a cookie of any name after a login',
      'session',
      (value) => ['/x', { ...login, replyHeaders: [['set-cookie', `z=${value}`]] }],
    ],
    [
      'a cookie beside an access token',
      'refresh',
      (value) => [
        '/x',
        { reply: { access_token: jwt() }, replyHeaders: [['set-cookie', `z=${value}; HttpOnly`]] },
      ],
    ],
    [
      'a bare token beside the user',
      'access',
      (value) => ['/x', { reply: { token: value, user: { id: 1 } } }],
    ],
    ['a response header', 'access', (value) => ['/x', { replyHeaders: [['access-token', value]] }]],
    [
      'a redirect fragment',
      'access',
      (value) => ['/x', { status: 302, replyHeaders: [['location', `/cb#access_token=${value}`]] }],
    ],
    ['Authorization', 'access', (value) => ['/x', { headers: { authorization: `Bearer ${value}` } }]],
    ['X-Auth-Token', 'access', (value) => ['/x', { headers: { 'x-auth-token': value } }]],
    [
      'a refresh grant',
      'refresh',
      (value) => ['/x', { body: `grant_type=refresh_token&refresh_token=${value}` }],
    ],
  ])('%s', (_, kind, make) => {
    const audit = createAudit();
    const value = opaque();
    audit.exchange(...make(value));
    audit.store('k', value);
    expect(stored(audit)).toMatchObject([{ confidence: 'confirmed', tokenKinds: [kind] }]);
  });

  test('an endpoint and a name in the settings', () => {
    const [ticket, pass] = [opaque(), opaque()];
    const run = (settings) => {
      const audit = createAudit(settings);
      audit.exchange('/enter', { method: 'GET', replyHeaders: [['set-cookie', `z=${ticket}`]] });
      audit.exchange('/other', { reply: { hallPass: pass } });
      audit.store('k', JSON.stringify([ticket, pass]));
      return stored(audit);
    };
    expect(run({})).toEqual([]);
    expect(run({ tokenEndpoints: ['/enter'], tokenNames: { hall_pass: 'refresh' } })).toMatchObject([
      { tokenKinds: ['refresh', 'session'] },
    ]);
  });

  test('its use, which also shows who issued it under an unknown name', () => {
    const audit = createAudit();
    const value = opaque();
    audit.exchange('https://id.example/x', { reply: { zork: value } });
    audit.store('k', value);
    audit.exchange('/api', { headers: { authorization: `Bearer ${value}` } });
    expect(stored(audit)).toMatchObject([{ confidence: 'confirmed' }]);
    expect(audit.report().tokens).toMatchObject([{ issuer: 'https://id.example' }]);
  });
});

describe('with no login seen, a value is recognised as', () => {
  const jwe = `${btoa('{"alg":"dir","enc":"A256GCM"}').replaceAll('=', '')}..${opaque(12)}.${opaque(60)}.${opaque(16)}`;
  test.each([
    ['a JWT', 'k', jwt(), 'access'],
    ['an ID token by its claims', 'k', jwt({ nonce: 'n' }), 'id'],
    ['a JWE', 'k', jwe, 'access'],
    ['a PASETO', 'k', `v4.local.${opaque(64)}`, 'access'],
    ['a vendor prefix', 'k', `ghr_${'aB3'.repeat(14)}`, 'refresh'],
    ['twelve letters under refresh_token', 'k', JSON.stringify({ refresh_token: 'kqzabvmwplrt' }), 'refresh'],
    ['a named key', 'app.user.refreshToken', opaque(), 'refresh'],
    [
      'a secret beside its type',
      'k',
      JSON.stringify({ credentialType: 'RefreshToken', secret: opaque() }),
      'refresh',
    ],
    [
      'a value inside a named object',
      'k',
      JSON.stringify({ refreshToken: { value: opaque(), expires: 1 } }),
      'refresh',
    ],
  ])('%s', (_, key, value, kind) => {
    const audit = createAudit();
    audit.store(key, value);
    expect(stored(audit)).toMatchObject([{ confidence: 'likely', tokenKinds: [kind] }]);
    expect(audit.report().tokens).toHaveLength(1);
  });
});

describe('findings', () => {
  test('rotations at one place are one finding with a count, and one id on any loopback port', () => {
    const run = (port) => {
      const audit = createAudit();
      const origin = `http://localhost:${port}`;
      for (let round = 0; round < 3; round++) {
        const value = opaque();
        audit.logIn({ refresh_token: value });
        audit.observe(
          { type: 'set', surface: 'localStorage', key: `user:${origin}:${value}`, value },
          { origin },
        );
      }
      return stored(audit);
    };
    const [finding, ...others] = run(3000);
    expect(others).toEqual([]);
    expect(finding).toMatchObject({
      count: 3,
      location: 'user:http://localhost:3000:[token]',
      present: true,
    });
    expect(run(4123)[0].id).toBe(finding.id);
  });

  test('an overwritten token is no longer present', () => {
    const audit = createAudit();
    audit.store('k', jwt());
    audit.store('k', '');
    expect(stored(audit)).toMatchObject([{ present: false }]);
  });

  test('settings change severity, turn a rule off, and accept a finding', () => {
    const run = (settings) => {
      const audit = createAudit(settings);
      audit.store('auth', jwt());
      return audit.report();
    };
    expect(run({ rules: { 'token-in-local-storage': 'info' } }).findings).toMatchObject([
      { severity: 'info' },
    ]);
    expect(run({ rules: { 'token-in-local-storage': 'off' } })).toMatchObject({ findings: [], accepted: [] });
    expect(run({ ignore: [{ location: 'au*', reason: 'known' }] })).toMatchObject({
      findings: [],
      accepted: [{ reason: 'known' }],
    });
    expect(run({ ignore: [{ location: 'other', reason: 'known' }] }).findings).toHaveLength(1);
  });

  test("Supabase's service_role key is critical", () => {
    const audit = createAudit();
    audit.store('k', jwt({ role: 'service_role' }));
    expect(stored(audit)).toMatchObject([{ severity: 'critical' }]);
  });

  test('a report keeps technical claims and withholds personal ones', () => {
    const audit = createAudit();
    audit.store('k', jwt({ iss: 'https://id.example', email: 'someone@mail.example' }));
    const report = audit.report();
    expect(report.tokens[0].jwt).toMatchObject({
      claims: { iss: 'https://id.example' },
      withheld: ['sub', 'email'],
    });
    expect(JSON.stringify(report)).not.toMatch(/someone@|user-1/);
  });

  test('the facts survive JSON, as they must to outlive the worker', () => {
    const first = createAudit();
    const value = randomUUID();
    first.logIn({ refresh_token: value });
    first.store('before', value);
    const second = createAudit({}, { facts: JSON.parse(JSON.stringify(first.facts)) });
    second.store('after', value);
    expect(
      stored(second)
        .map(({ origin, location }) => `${origin} ${location}`)
        .sort(),
    ).toEqual([`${APP} after`, `${APP} before`]);
  });
});
