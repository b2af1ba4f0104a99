import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { APP, createAudit, OTHER, SAFE } from '../support/engine.js';
import { bearer, form, hex, PASSWORD, refresh, snapshot, type, withCookie } from '../support/logins.js';
import { jwt, opaque } from '../support/tokens.js';

const kindsOf = (audit) => audit.report().tokens.map(({ kind }) => kind);
const statusOf = (audit) => audit.report().login.status;
const seriousOf = (audit) => audit.lines().filter((line) => !/^(?:low|info)/.test(line));

/** Types the password and sends it under names that say nothing. */
function submit(audit, answer) {
  type(audit);
  audit.exchange('/x', { body: { u: 'ada', p: PASSWORD }, ...answer });
}

function submitForm(audit, answer) {
  type(audit);
  audit.navigate('/x', { method: 'POST', body: form({ u: 'ada', p: PASSWORD }), ...answer });
}

describe('login.status', () => {
  const sid = () => [`z=${opaque()}; ${SAFE}`];
  test.each([
    ['none', 'nothing happens', () => {}],
    [
      'none',
      'a visitor gets a cookie',
      (audit) => audit.navigate('/', { cookies: [`sid=${opaque()}; ${SAFE}`] }),
    ],
    ['none', 'a silent refresh is refused', (audit) => audit.exchange('/auth/refresh', { status: 401 })],
    ['refused', 'the answer is 401', (audit) => submit(audit, { status: 401, cookies: sid() })],
    ['refused', 'a 200 reports an error', (audit) => submit(audit, { reply: { ok: false }, cookies: sid() })],
    [
      'refused',
      'GraphQL reports an error',
      (audit) => submit(audit, { reply: { errors: [{ message: 'No' }] } }),
    ],
    ['refused', 'the form comes back', (audit) => submitForm(audit, { cookies: sid(), form: true })],
    [
      'refused',
      'a redirect leads to the form',
      (audit) => submitForm(audit, { cookies: sid(), redirect: '/', form: true }),
    ],
    [
      'refused',
      'a redirect names an error',
      (audit) => submitForm(audit, { cookies: sid(), redirect: '/?error=1' }),
    ],
    ['seen', 'a form earns a cookie', (audit) => submitForm(audit, { cookies: sid(), redirect: '/home' })],
    [
      'seen',
      'the cookie comes one redirect later',
      (audit) => submitForm(audit, { redirect: '/y', landing: { cookies: sid() } }),
    ],
    [
      'seen',
      'an answer has an empty list of errors',
      (audit) => submit(audit, { reply: { errors: [] }, cookies: sid() }),
    ],
    [
      'seen',
      'a second attempt works',
      (audit) => (submit(audit, { status: 401 }), submit(audit, { cookies: sid() })),
    ],
    [
      'seen',
      'the data has a field called error',
      (audit) => submit(audit, { reply: { user: { valid: false } }, cookies: sid() }),
    ],
    [
      'seen',
      'a page that is streamed back has one',
      (audit) => submit(audit, { reply: '0:["$",{"error":"$undefined"}]', cookies: sid() }),
    ],
    ['resumed', 'a stored token is found', (audit) => audit.store('k', jwt())],
    ['resumed', 'a refresh works', (audit) => refresh(audit, opaque())],
    [
      'resumed',
      'an old cookie is renewed',
      (audit) =>
        audit.get('/', {
          headers: { cookie: `session_token=${opaque()}` },
          cookies: [`session_token=${opaque()}; ${SAFE}`],
        }),
    ],
  ])('is %s when %s', (status, _, act) => {
    const audit = createAudit();
    act(audit);
    const { login, checklist, findings } = audit.report();
    expect(login.status).toBe(status);
    if (status === 'seen' || status === 'resumed') return;
    expect(login.advice).toMatch(/log in/i);
    expect([checklist.filter((item) => item.status !== 'not-exercised'), findings]).toEqual([[], []]);
  });

  test('the summary and the reasons say how the session works', () => {
    const { login, tokens } = withCookie('sid').audit.report();
    expect(login.summary).toBe('Logged in by POST /login. The session is the cookie sid.');
    expect(tokens).toMatchObject([{ names: ['sid'], reasons: [`${APP}/login set it as the cookie "sid".`] }]);
  });

  test('notTokens takes a token back, with its findings', () => {
    const audit = createAudit({ notTokens: ['MAP_TOKEN'] });
    audit.store('map_token', jwt());
    expect(audit.report()).toMatchObject({ findings: [], tokens: [], login: { status: 'none' } });
  });
});

describe('the credential of a login with meaningless names', () => {
  test.each([
    ['HttpOnly', SAFE, []],
    ['readable', 'Secure; SameSite=Strict; Path=/', ['cookie-missing-httponly', 'token-in-readable-cookie']],
  ])('is both of two %s cookies', (_, attributes, rules) => {
    const audit = createAudit();
    submit(audit, { cookies: ['a', 'b'].map((name) => `${name}=${hex()}; ${attributes}`) });
    expect(kindsOf(audit)).toEqual(['session', 'session']);
    expect(seriousOf(audit)).toEqual(rules.flatMap((rule) => [`high ${rule} a`, `high ${rule} b`]));
  });

  test('is found when the page reports the password after the request', () => {
    const audit = createAudit();
    audit.exchange('/x', { body: form({ p: 'abc' }), cookies: [`z=${hex()}; ${SAFE}`] });
    type(audit, 'abc');
    expect(statusOf(audit)).toBe('seen');
  });

  test.each([
    ['a custom header', (audit, value) => audit.get('/me', { headers: { 'x-q': value } })],
    [
      'a scheme of its own',
      (audit, value) => audit.get('/me', { headers: { authorization: `Zork key="${value}"` } }),
    ],
    ['the body', (audit, value) => audit.exchange('/rpc', { body: { q: value } })],
    [
      'a socket',
      (audit, value) =>
        audit.observe({ type: 'socket-sent', url: 'wss://app.example/s', value: `["hi","${value}"]` }),
    ],
  ])('is the value that comes back in %s, not the ids beside it', (_, present) => {
    const audit = createAudit();
    const [value, tenant, user] = [opaque(), randomUUID(), hex(12)];
    submit(audit, { reply: { a: tenant, b: value, c: user } });
    for (const [key, each] of Object.entries({ value, tenant, user })) audit.store(key, each);
    expect([audit.lines(), statusOf(audit)]).toEqual([[], 'refused']);
    present(audit, value);
    audit.get(`/users/${user}`, { headers: { 'x-t': tenant } });
    expect([seriousOf(audit), statusOf(audit)]).toEqual([['medium token-in-local-storage value'], 'seen']);
  });

  test('is found when the request that sends it back is reported before the reply', () => {
    const audit = createAudit();
    const value = randomUUID();
    submit(audit, {});
    audit.get('/me', { headers: { 'x-q': value } });
    audit.observe({ type: 'response', url: `${APP}/x`, value: { b: value } });
    expect([statusOf(audit), kindsOf(audit)]).toEqual(['seen', ['access']]);
  });

  test('is in a line of a streamed reply', () => {
    const audit = createAudit();
    const value = opaque();
    submit(audit, { reply: `0:{"a":"$@1","b":"${opaque()}"}\n1:{"q":"${value}"}\n` });
    audit.get('/me', { headers: { 'x-q': value } });
    expect(audit.report().tokens).toMatchObject([{ names: ['q'] }]);
  });

  test('is not a value that the login only echoes', () => {
    const audit = createAudit();
    const headers = { 'x-q': opaque() };
    submit(audit, { headers, reply: { b: headers['x-q'] } });
    audit.get('/me', { headers });
    expect(kindsOf(audit)).toEqual([]);
  });

  test('is earned by a link, which is no secret until then', () => {
    const audit = createAudit();
    const [secret, value] = [opaque(), opaque()];
    audit.navigate(`/?k=${secret}`);
    audit.exchange('/x', { body: { q: secret }, reply: { b: value } });
    expect([statusOf(audit), kindsOf(audit)]).toEqual(['none', []]);
    audit.get('/me', { headers: { 'x-q': value } });
    expect([statusOf(audit), kindsOf(audit)]).toEqual(['seen', ['link', 'access']]);
  });

  test('a candidate is hidden in the report, though it raises nothing', () => {
    const audit = createAudit();
    const value = opaque();
    submit(audit, { reply: { b: value } });
    audit.store(`for ${value}`, jwt());
    expect(audit.lines()).toEqual(['medium token-in-local-storage for [hidden]']);
  });

  test.each([
    ['plain', (value) => [JSON.stringify({ p: PASSWORD }), JSON.stringify({ token: value })]],
    ['socket.io', (value) => [`42["in",{"p":"${PASSWORD}"}]`, `42["in:ok",{"token":"${value}"}]`]],
    [
      'GraphQL',
      (value) => [
        JSON.stringify({ type: 'subscribe', payload: { query: `mutation { a(p: "${PASSWORD}") { jwt } }` } }),
        JSON.stringify({ type: 'next', payload: { data: { a: { jwt: value } } } }),
      ],
    ],
  ])('comes over a WebSocket: %s', (_, messagesFor) => {
    const audit = createAudit();
    const value = opaque();
    const [sent, received] = messagesFor(value);
    type(audit);
    audit.observe({ type: 'socket-sent', url: 'wss://app.example/s', value: sent });
    audit.observe({
      type: 'socket-received',
      url: 'wss://app.example/s',
      series: ['{"hello":"everybody"}', received],
    });
    audit.store('k', value);
    expect(audit.lines()).toEqual(['medium token-in-local-storage k']);
    expect(audit.report().login.summary).toContain(
      'Logged in by a message on the WebSocket wss://app.example/s',
    );
  });

  test('is rendered into the page, and sent to an API that gets no cookie', () => {
    const audit = createAudit();
    const [value, publicKey] = [opaque(), opaque()];
    audit.navigate('/', { scripts: [`var k = "${publicKey}"`], form: true });
    submitForm(audit, { redirect: '/home', scripts: [`var k = "${publicKey}"; boot({ q: '${value}' })`] });
    audit.get('https://api.app.example/a', { headers: { 'x-k': publicKey } });
    audit.get('https://api.app.example/b', { headers: { 'x-k': publicKey, 'x-q': value } });
    snapshot(audit, 'dom', { 'script#a': publicKey, 'script#b': value });
    expect(audit.lines()).toEqual(['medium token-in-dom script#b']);
  });
});

describe('a link', () => {
  const sid = () => ({ cookies: [`__Host-z=${opaque()}; ${SAFE}`] });
  test.each([
    ['in the query', (audit, secret) => audit.navigate(`/?q=${secret}`, { ...sid(), redirect: '/' })],
    ['in the path', (audit, secret) => audit.navigate(`/e/${secret}`, sid())],
    [
      'in the fragment',
      (audit, secret) => (
        audit.navigate(`/#${secret}`),
        audit.exchange('/x', { body: { q: secret }, ...sid() })
      ),
    ],
  ])('with its secret %s logs in, and leaks only by leaving the app', (_, open) => {
    const audit = createAudit();
    const secret = opaque();
    open(audit, secret);
    audit.get('/me', { headers: { referer: `${APP}/e/${secret}` } });
    expect([audit.lines(), statusOf(audit), kindsOf(audit).sort()]).toEqual([
      [],
      'seen',
      ['link', 'session'],
    ]);
    audit.get(`${OTHER}/pixel.gif`, { type: 'image', headers: { referer: `${APP}/e/${secret}` } });
    expect(audit.lines()).toEqual([`critical token-sent-to-third-party ${OTHER}`]);
    expect(JSON.stringify(audit.report())).not.toContain(secret);
  });

  test.each([
    ["a document's id", (audit, id) => audit.navigate(`/doc/${id}`, sid()), randomUUID()],
    ["an advertiser's parameter", (audit, id) => audit.navigate(`/?gclid=${id}`, sid()), opaque()],
    [
      'a page that asks for a login',
      (audit, id) => audit.navigate(`/d/${id}`, { ...sid(), redirect: '/in', form: true }),
      opaque(),
    ],
  ])('is not %s, though the visitor gets a cookie', (_, open, id) => {
    const audit = createAudit();
    open(audit, id);
    audit.get(`${OTHER}/collect?page=${id}`);
    expect([audit.lines(), statusOf(audit)]).toEqual([[], 'none']);
    expect(JSON.stringify(audit.report())).not.toContain(id);
  });
});

describe('kinds', () => {
  test.each(['authjs.session-token', 'z'])(
    'a cookie %s that is renewed on every request is one session',
    (name) => {
      const { audit } = withCookie(name);
      const session = { user: { id: 1 }, expires: '2099-01-01T00:00:00Z', accessToken: opaque() };
      const renewal = () => ({ reply: session, cookies: [`${name}=${opaque()}; ${SAFE}`] });
      const answers = [1, 2].map(() => audit.begin('/api/auth/session', { method: 'GET' }));
      for (const answer of answers) answer(renewal());
      for (const method of ['GET', 'POST', 'GET'])
        audit.exchange('/api/auth/session', { method, ...renewal() });
      expect(audit.report().tokens.map(({ label }) => label)).toEqual(['session token 1', 'access token 1']);
      expect(audit.lines()).toEqual([`low cookie-too-broad ${name}`]);
      expect(audit.item('rotation')).toMatchObject({ status: 'not-exercised', applies: false });
    },
  );

  test("the session cookie's value stays a session token as a bearer", () => {
    const { audit, value } = withCookie('__Host-z');
    audit.get('/me', bearer(value));
    audit.store('k', value);
    expect(audit.findings('token-in-local-storage')).toMatchObject([
      { severity: 'high', tokenKinds: ['session'] },
    ]);
  });

  test.each([
    ['the session state of OpenID Connect', 'idp.session', hex(), 'passed'],
    ['a tenant', 'tenant', opaque(), 'passed'],
    ['an id', 'q', randomUUID(), 'passed'],
    ['a value that watching cannot judge', 'q', opaque(), 'not-exercised'],
  ])('a readable cookie with %s is no credential beside the session', (_, name, value, status) => {
    const audit = createAudit();
    submit(audit, { cookies: [`${name}=${value}; Path=/`, `__Host-z=${opaque(60)}; ${SAFE}`] });
    expect([audit.lines(), kindsOf(audit)]).toEqual([[], ['session']]);
    expect(audit.item('refresh-token-out-of-reach').status).toBe(status);
  });

  test('a readable cookie that the app echoes in a header guards against forgery', () => {
    const audit = createAudit();
    const value = opaque();
    submit(audit, { cookies: [`q=${value}; Path=/`, `__Host-z=${opaque()}; ${SAFE}`] });
    audit.exchange('/notes', { headers: { 'x-q': value } });
    expect([audit.lines(), audit.item('refresh-token-out-of-reach').status]).toEqual([[], 'passed']);
    audit.exchange(`${OTHER}/feedback`, { headers: { 'x-q': value } });
    expect(audit.lines()).toEqual([`low token-sent-to-third-party ${OTHER}`]);
  });

  test.each([{ fid: 7 }, { fid: 'form-12' }, { fid: opaque(16) }])(
    'a field %j hides no token beside it',
    (field) => {
      const audit = createAudit();
      audit.logIn({ ...field, refresh_token: opaque() });
      expect(kindsOf(audit)).toEqual(['refresh']);
    },
  );

  test.each([
    ['No access token yet; trace', []],
    ['Missing refresh token', []],
    ['The access token expired for request', []],
    ['Got the access token:', ['access']],
  ])('a value logged after "%s"', (label, kinds) => {
    const audit = createAudit();
    audit.observe({ type: 'console', location: 'console.log', value: [label, hex()] });
    expect(kindsOf(audit)).toEqual(kinds);
  });
});

test("renaming a login's fields, paths and cookies changes no finding", () => {
  const MEANINGFUL = [
    'username',
    'password',
    'login',
    'access_token',
    'refresh_token',
    'sid',
    'x-auth-token',
    'refresh',
  ];
  const FLOWS = {
    cookie(audit, [user, pass, path, , , cookie], leak) {
      const value = opaque();
      const login = { method: 'POST', body: form({ [user]: 'ada', [pass]: PASSWORD }), redirect: '/home' };
      audit.navigate(`/${path}`, { ...login, cookies: [`${cookie}=${value}; HttpOnly; Path=/`] });
      audit.get('/me', { cookies: [`${cookie}=${opaque()}; HttpOnly; Path=/`] });
      leak(value);
    },
    kept(audit, [user, pass, path, , , cookie], leak) {
      const value = opaque();
      audit.navigate('/', { cookies: [`${cookie}=${value}; ${SAFE}`], form: true });
      audit.exchange(`/${path}`, { body: { [user]: 'ada', [pass]: PASSWORD }, reply: { ok: true } });
      audit.get('/me');
      leak(value);
    },
    header(audit, [user, pass, path, field, , , header], leak) {
      const value = jwt();
      audit.exchange(`/${path}`, { body: { [user]: 'ada', [pass]: PASSWORD }, reply: { [field]: value } });
      leak(value);
      audit.get('/me', { headers: { [header]: value } });
    },
    refresh(audit, [user, pass, path, field, other, , header, renew], leak) {
      const issue = () => ({ [field]: opaque(30), [other]: opaque(), expires_in: 300 });
      let reply = issue();
      audit.exchange(`/${path}`, { body: { [user]: 'ada', [pass]: PASSWORD }, reply });
      for (let round = 0; round < 2; round++) {
        audit.get('/me', { headers: { [header]: reply[field] } });
        audit.exchange(`/${renew}`, { body: { [other]: reply[other] }, reply: (reply = issue()) });
      }
      leak(reply[other]);
    },
  };
  const LEAKS = {
    nothing: () => {},
    storage: (audit, value) => audit.store('kept', JSON.stringify([value])),
    console: (audit, value) => audit.observe({ type: 'console', location: 'console.log', value: [value] }),
    thirdParty: (audit, value) => audit.exchange(`${OTHER}/c`, { body: btoa(value) }),
    password: (audit) => audit.store('kept', PASSWORD),
  };
  const resultOf = (flow, leak, names) => {
    const audit = createAudit();
    type(audit);
    FLOWS[flow](audit, names, (value) => LEAKS[leak](audit, value));
    const { findings, login, checklist } = audit.report();
    const found = findings.map(
      ({ rule, severity, tokenKinds }) => `${rule} ${severity} ${tokenKinds.join()}`,
    );
    return { found: found.sort(), status: login.status, items: checklist.map(({ status }) => status) };
  };
  const names = fc.uniqueArray(fc.stringMatching(/^[qz][bfkvx]{1,3}$/), { minLength: 8, maxLength: 8 });
  const [flows, leaks] = [FLOWS, LEAKS].map((table) => fc.constantFrom(...Object.keys(table)));
  fc.assert(
    fc.property(flows, leaks, names, (flow, leak, renamed) => {
      const named = resultOf(flow, leak, MEANINGFUL);
      expect(named.status).toBe('seen');
      expect(resultOf(flow, leak, renamed)).toEqual(named);
    }),
    { seed: Number(process.env.SEED ?? 11), numRuns: Number(process.env.RUNS ?? 100) },
  );
});
