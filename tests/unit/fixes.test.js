import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fixesOf } from '../../src/core/fixes/fixes.js';
import { sdkAdvice } from '../../src/core/rules/sdk-advice.js';
import { fixSchema } from '../../src/core/schema/report.js';
import { RULE_IDS, SEVERITIES, SURFACES } from '../../src/core/schema/terms.js';
import { cookie, finding, frame } from '../fixtures/format-report.js';
import { oldReport } from '../fixtures/version-1/index.js';

const SITE = 'https://app.example';
const line = (number) => frame({ original: { url: 'src/auth.ts', line: number, column: 1 } });
const at = (id, rule, surface, location, fields) =>
  finding({
    id,
    rule,
    surface,
    location,
    frame: undefined,
    ...sdkAdvice({ rule, surface, location }),
    ...fields,
  });
const stored = (id, location, fields) => at(id, 'token-in-local-storage', 'localStorage', location, fields);
const ofCookie = (rule, fields) => at(rule, rule, 'cookie', 'sid', { tokenKinds: ['session'], ...fields });

const fixes = (findings, cookies = []) => fixesOf({ findings, cookies });
const groups = (...input) => fixes(...input).map(({ findingIds }) => findingIds.toSorted().join(' '));

test('the leaky demo has these things to change', () => {
  expect(
    fixesOf(oldReport()).map(
      ({ severity, title, findingIds }) => `${severity} ${findingIds.length} ${title}`,
    ),
  ).toEqual([
    'critical 1 Stop posting the refresh and access tokens with the target "*"',
    'high 4 Take the refresh token out of IndexedDB',
    'high 1 Take the refresh token out of localStorage',
    'high 1 Stop broadcasting the refresh and access tokens to other tabs',
    'high 5 Set HttpOnly, Secure and SameSite=Strict on the cookie "session_id"',
    'high 2 Let each refresh token work only once',
    'high 1 End the session on the server at logout',
    'medium 1 Take the access token out of sessionStorage',
    'low 2 Stop handing the refresh token to the page',
    'low 2 Forbid caching of responses that hold tokens',
    'low 1 Let the access token expire sooner',
    'info 1 Limit how often a session can be refreshed',
  ]);
});

describe('one fix', () => {
  test('is one line of code, whatever it writes', () => {
    const logged = at('c', 'token-in-console', 'console', 'console.log', { frame: line(9) });
    expect(
      groups([stored('a', 'one', { frame: line(3) }), stored('b', 'two', { frame: line(3) }), logged]),
    ).toEqual(['a b', 'c']);
  });

  test('is not a whole minified line', () => {
    const [a, b] = [10, 900].map((column) => ({ frame: frame({ column }) }));
    expect(groups([stored('a', 'one', a), stored('b', 'two', b)])).toEqual(['a', 'b']);
  });

  test('is not the fetch call that led to several faults of the server', () => {
    const onLogin = (id, rule) => at(id, rule, 'response', `${SITE}/login`, { frame: line(3) });
    const findings = [onLogin('a', 'refresh-token-in-response'), onLogin('b', 'token-response-cacheable')];
    expect(groups([...findings, ofCookie('cookie-weak-samesite', { frame: line(3) })])).toHaveLength(3);
  });

  test("is one library's option, and shows it", () => {
    const name = 'sb-shop-auth-token';
    const [fix, ...others] = fixes([
      stored('a', name),
      at('b', 'token-broadcast', 'broadcastChannel', name),
      at('c', 'token-survives-logout', 'localStorage', name),
    ]);
    expect(others).toEqual([]);
    expect(fix).toMatchObject({
      title: 'Stop @supabase/supabase-js from exposing the refresh token',
      advice: [expect.stringContaining('persistSession: false')],
      change: 'createClient(url, key, { auth: { persistSession: false } })',
    });
  });

  test("leaves out what the library's option does not remove", () => {
    const channel = (id, name) => at(id, 'token-broadcast', 'broadcastChannel', `msal.broadcast.${name}`);
    expect(groups([stored('a', 'msal.4|x'), channel('b', 'cache'), channel('c', 'event')])).toEqual([
      'a b',
      'c',
    ]);
  });

  test('is the session callback of Auth.js, wherever its tokens turn up', () => {
    const endpoint = `${SITE}/api/auth/session`;
    const tokenIds = ['t1'];
    const handed = at('a', 'refresh-token-in-response', 'response', endpoint, { tokenIds });
    const findings = [
      handed,
      at('b', 'token-in-dom', 'dom', 'script', { tokenIds, sdk: handed.sdk, fix: handed.fix }),
      at('c', 'token-in-globals', 'globals', '__NEXT_DATA__', { tokenIds }),
      at('d', 'token-survives-logout', 'globals', '__NEXT_DATA__', { tokenIds }),
      at('e', 'token-response-cacheable', 'response', endpoint),
      at('f', 'token-in-globals', 'globals', 'other', { tokenIds: ['t2'] }),
    ];
    expect(groups(findings)).toEqual(['a b c d e', 'f']);
    expect(fixes(findings)[0]).toMatchObject({
      advice: [handed.fix],
      change: expect.stringContaining('session: ('),
    });
  });

  test('is one URL over http and ws', () => {
    const inUrl = (id, url) => at(id, 'token-in-url', 'url', url);
    const findings = [
      inUrl('a', `${SITE}/socket.io/`),
      inUrl('b', 'wss://app.example/socket.io/'),
      inUrl('c', `${SITE}/file`),
    ];
    expect(groups(findings)).toEqual(['a b', 'c']);
  });

  test('is one recipient', () => {
    const sent = (id, url) => at(id, 'token-sent-to-third-party', 'request', url, { frame: line(1) });
    const findings = [
      sent('a', 'https://stats.example/a'),
      sent('b', 'https://stats.example/b'),
      sent('c', 'https://ads.example/'),
    ];
    expect(groups([...findings, at('d', 'token-in-url', 'url', 'https://stats.example/a')])).toEqual([
      'a b d',
      'c',
    ]);
  });

  test('is a stored token with its surviving logout, at the worse severity', () => {
    const survivor = (id, key) => at(id, 'token-survives-logout', 'localStorage', key, { fix: 'Clear it.' });
    const found = fixes([
      survivor('b', 'auth'),
      survivor('c', 'other'),
      stored('a', 'auth', { severity: 'medium' }),
    ]);
    expect(found).toMatchObject([
      { findingIds: ['a', 'b'], severity: 'high', advice: ['Use an HttpOnly cookie.'] },
      { findingIds: ['c'], title: 'Clear the refresh token at logout' },
    ]);
  });

  test("is the copy of an HttpOnly cookie's value with the place that holds it", () => {
    const summary = 'The value of the HttpOnly cookie "sid" is also in localStorage "copy".';
    const tokenIds = ['t1'];
    const findings = [
      ofCookie('cookie-value-exposed', { summary, tokenIds }),
      stored('a', 'copy', { tokenIds }),
    ];
    expect(groups([...findings, ofCookie('cookie-weak-samesite')], [cookie()])).toEqual([
      'a cookie-value-exposed',
      'cookie-weak-samesite',
    ]);
  });
});

describe('a cookie', () => {
  const BARE = [
    'cookie-missing-httponly',
    'token-in-readable-cookie',
    'cookie-missing-secure',
    'cookie-weak-samesite',
    'cookie-too-broad',
  ];
  const safe = { HttpOnly: ['yes', 'pass'], Secure: ['yes', 'pass'], SameSite: ['Strict', 'pass'] };

  test.each([
    [BARE, 'sid', {}, '__Host-sid=<value>; Path=/; HttpOnly; Secure; SameSite=Strict'],
    [
      ['cookie-missing-httponly'],
      'sid',
      { SameSite: ['Lax', 'warn'] },
      'sid=<value>; Path=/; HttpOnly; SameSite=Lax',
    ],
    [
      ['cookie-too-broad'],
      'rt',
      { ...safe, Domain: ['app.example', 'warn'], Path: ['/auth', 'pass'] },
      'rt=<value>; Path=/auth; HttpOnly; Secure; SameSite=Strict',
    ],
    [
      ['cookie-too-broad'],
      '__Secure-sid',
      safe,
      '__Host-sid=<value>; Path=/; HttpOnly; Secure; SameSite=Strict',
    ],
    [
      ['cookie-rejected'],
      '__Host-sid',
      { ...safe, Secure: ['no', 'fail'], Domain: ['app.example', 'warn'], Path: ['/auth', 'pass'] },
      '__Host-sid=<value>; Path=/; HttpOnly; Secure; SameSite=Strict',
    ],
  ])('with %j is one corrected line', (rules, name, attributes, corrected) => {
    const findings = rules.map((rule) => ofCookie(rule, { location: name }));
    expect(fixes(findings, [cookie({ name }, attributes)]).map(({ change }) => change)).toEqual([
      `Set-Cookie: ${corrected}`,
    ]);
  });

  test('in chunks is one cookie, and one of another server is not', () => {
    const weak = (id, location, origin) => ofCookie('cookie-weak-samesite', { id, location, origin });
    expect(
      groups([weak('a', 's.0', SITE), weak('b', 's.1', SITE), weak('c', 's.0', 'https://id.example')]),
    ).toEqual(['a b', 'c']);
  });

  test('that script wrote gets no Set-Cookie line', () => {
    const [fix] = fixes([ofCookie('token-in-readable-cookie')]);
    expect([fix.title, fix.change]).toEqual([
      'Take the session token out of cookies that scripts can read',
      undefined,
    ]);
  });

  test('that outlives the logout needs more than attributes', () => {
    expect(
      groups([ofCookie('token-in-readable-cookie'), ofCookie('token-survives-logout')], [cookie()]),
    ).toHaveLength(2);
  });
});

test('advice that another finding of the fix includes is given once', () => {
  const findings = [
    stored('a', 'one', { frame: line(1), fix: 'Keep it in a variable.' }),
    stored('b', 'two', { frame: line(1), fix: 'Keep it in a variable. Keep no password.' }),
  ];
  expect(fixes(findings)).toMatchObject([{ advice: ['Keep it in a variable. Keep no password.'] }]);
});

describe('the order', () => {
  const order = (...input) => fixes(...input).map(({ findingIds }) => findingIds[0]);

  test('is by severity, then proof, then leaks before safeguards, then the kind of token', () => {
    const findings = [
      stored('low', 'a', { severity: 'low', verified: true }),
      at('safeguard', 'refresh-race', 'request', SITE),
      stored('access', 'b', { tokenKinds: ['access'] }),
      stored('password', 'c', { tokenKinds: ['password'] }),
      stored('verified', 'd', { tokenKinds: ['access'], verified: true }),
    ];
    expect(order(findings)).toEqual(['verified', 'password', 'access', 'safeguard', 'low']);
  });

  test('puts what is so only on localhost last, and says so', () => {
    const notSecure = (fields) => ofCookie('cookie-missing-secure', { severity: 'low', ...fields });
    const note = stored('info', 'a', { severity: 'info' });
    expect(fixes([notSecure(), note], [cookie()]).map(({ localhostNote }) => localhostNote)).toEqual([
      undefined,
      expect.stringContaining('on localhost'),
    ]);
    expect(order([notSecure(), ofCookie('cookie-missing-httponly'), note])[0]).toBe(
      'cookie-missing-httponly',
    );
    expect(fixes([notSecure({ origin: SITE }), note])[0]).not.toHaveProperty('localhostNote');
  });
});

test('every finding is in exactly one fix, which has its worst severity', () => {
  const pick = fc.constantFrom;
  const anyFinding = fc.record({
    rule: pick(...RULE_IDS),
    severity: pick(...SEVERITIES),
    surface: pick(...SURFACES),
    location: pick('sid', 'persist:root', `${SITE}/a`, 'wss://app.example/a', ''),
    frame: pick(undefined, line(1), line(2)),
    sdk: pick(undefined, undefined, 'redux-persist'),
    tokenIds: fc.subarray(['t1', 't2']),
    tokenKinds: fc.subarray(['refresh', 'password', 'csrf']),
  });
  const property = fc.property(fc.array(anyFinding, { maxLength: 25 }), (drafts) => {
    const findings = drafts.map((fields, index) => finding({ ...fields, id: `f${index}` }));
    const found = fixes(findings, [cookie()]);
    const listed = found.flatMap(({ findingIds }) => findingIds);
    expect(listed).toHaveLength(findings.length);
    expect(new Set(listed)).toEqual(new Set(findings.map(({ id }) => id)));
    expect(new Set(found.map(({ id }) => id)).size).toBe(found.length);
    for (const fix of found) {
      const own = findings.filter(({ id }) => fix.findingIds.includes(id));
      expect(fixSchema.parse(fix).advice).not.toEqual([]);
      expect(fix.severity).toBe(
        SEVERITIES.find((severity) => own.some((each) => each.severity === severity)),
      );
    }
  });
  fc.assert(property, { seed: 13, numRuns: 300 });
});
