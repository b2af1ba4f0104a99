import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/core/engine/engine.ts';
import { createFacts } from '../../src/core/facts.ts';
import { RULES } from '../../src/core/rules/index.ts';
import { APP, createAudit, OTHER, reportOf, SAFE } from '../support/engine.js';
import { bearer, hex, PASSWORD, refresh, snapshot, type, withCookie, withTokens } from '../support/logins.js';
import { signIn } from '../support/read-server.js';
import { valuesIn } from '../support/secrets.js';
import { jwt, opaque } from '../support/tokens.js';

/** Things that an app may do, in any order. `app.value` is the newest credential. */
const STEPS = {
  cookieLogin: (audit, app) => signIn(audit, { cookies: [`__Host-z=${app.issue()}; ${SAFE}`] }),
  weakLogin: (audit, app) => signIn(audit, { cookies: [`sid=${app.issue()}; Path=/`] }),
  sessionLogin: (audit, app) => signIn(audit, { reply: { session_token: app.issue() } }),
  accessLogin: (audit, app) => signIn(audit, { reply: { access_token: app.issue(), expires_in: 60 } }),
  tokenLogin: (audit, app) => signIn(audit, { reply: { access_token: jwt(), refresh_token: app.issue() } }),
  refusedLogin: (audit) => signIn(audit, { status: 401 }),
  refresh: (audit, app) => refresh(audit, app.value, { next: app.issue() }),
  sameRefresh: (audit, app) => refresh(audit, app.value, { next: app.value }),
  use: (audit, app) => audit.get('/me', bearer(app.value)),
  store: (audit, app) => audit.store(`k ${app.value}`, app.value),
  clear: (audit) => audit.remove(),
  scriptCookie: (audit, app) => audit.observe({ type: 'cookie', line: `c=${app.value}` }),
  markup: (audit, app) => snapshot(audit, 'dom', { 'a[href]': app.value }),
  log: (audit, app) =>
    audit.observe({ type: 'console', location: 'console.log', value: [app.value, PASSWORD] }),
  broadcast: (audit, app) => audit.observe({ type: 'broadcast', location: 'c', value: app.value }),
  link: (audit, app) => audit.get(`${OTHER}/${app.value}`),
  logout: (audit) => audit.logOut(),
  deletingLogout: (audit) =>
    audit.logOut({ cookies: [`__Host-z=; Max-Age=0; ${SAFE}`, 'sid=; Max-Age=0; Path=/'] }),
  gap: (audit) => audit.observe({ type: 'gap', surface: 'localStorage', reason: 'Skipped.' }),
};

function forAnyApp(check) {
  const steps = fc.array(fc.constantFrom(...Object.keys(STEPS)), { minLength: 1, maxLength: 9 });
  const property = fc.property(steps, (names) => {
    const batches = [];
    const audit = createAudit({}, { onEvents: (events) => batches.push(JSON.stringify(events)) });
    const app = {
      value: opaque(),
      issued: [],
      issue: () => (app.issued.push((app.value = opaque())), app.value),
    };
    type(audit);
    for (const name of names) STEPS[name](audit, app);
    check({ audit, report: audit.report(), names, batches, issued: app.issued });
  });
  fc.assert(property, { seed: Number(process.env.SEED ?? 10), numRuns: Number(process.env.RUNS ?? 200) });
}

describe('whatever an app does', () => {
  test('no item that passes is contradicted by the rest of the report', () => {
    const passes = new Set();
    forAnyApp(({ report: { checklist, findings, tokens, cookies, coverage, login }, names }) => {
      const has = (...kinds) =>
        findings.filter(({ tokenKinds }) => tokenKinds.some((kind) => kinds.includes(kind)));
      const trailOf = (...kinds) =>
        tokens.filter(({ kind }) => kinds.includes(kind)).flatMap(({ trail }) => trail);
      const isWatched = coverage.every(({ status }) => status === 'watched');
      const isLeak = ({ rule, severity }) => /^token-(?:in|sent)/.test(rule) && severity !== 'info';
      const holds = {
        'refresh-token-out-of-reach': () =>
          isWatched &&
          !has('refresh', 'session').some(isLeak) &&
          !trailOf('refresh', 'session').some(({ lane, action }) => lane === 'page' && action !== 'logout'),
        'access-token-in-memory': () =>
          isWatched && trailOf('access').length > 0 && !has('access').some(isLeak),
        'cookie-attributes': () =>
          cookies.length > 0 &&
          cookies.every(({ attributes }) => attributes.every(({ verdict }) => verdict === 'pass')),
        rotation: () =>
          names.includes('refresh') && !findings.some(({ rule }) => rule === 'refresh-not-rotated'),
        'token-free-messages': () => !findings.some(({ rule }) => rule === 'token-broadcast'),
        'worker-isolation': () => true,
        'clean-logout': () => {
          const last = names.findLastIndex((name) => /logout/i.test(name));
          const isLast = last === names.length - 1;
          return (
            last >= 0 &&
            isWatched &&
            !(
              isLast &&
              (findings.some(({ present }) => present) || cookies.some(({ state }) => state === 'stored'))
            )
          );
        },
      };
      for (const { id, status, detail } of checklist) {
        expect(detail).not.toBe('');
        if (status !== 'passed') continue;
        passes.add(id);
        expect([id, ['seen', 'resumed'].includes(login.status), holds[id]()]).toEqual([id, true, true]);
      }
    });
    expect(passes.size).toBe(7);
  });

  test('its events replay to the same report, which holds no value', () => {
    forAnyApp(({ audit, report, batches, issued }) => {
      const engine = new Engine(createFacts(0), audit.settings);
      for (const batch of batches) engine.take(JSON.parse(batch));
      expect(reportOf(engine, audit.settings, report.generatedAt)).toEqual(report);
      expect(valuesIn(JSON.stringify(report), [...issued, PASSWORD])).toEqual([]);
    });
  });
});

describe('an item', () => {
  test('that needs the server says that only the browser was checked', () => {
    const { audit, refresh: token } = withTokens();
    expect(audit.item('rotation').status).toBe('not-exercised');
    refresh(audit, token);
    audit.logOut();
    for (const id of ['rotation', 'clean-logout'])
      expect(audit.item(id)).toMatchObject({
        status: 'passed',
        detail: expect.stringContaining('Only the browser was checked'),
      });
  });

  test('fails for a session token that script sends, wherever it came from', () => {
    const audit = createAudit();
    audit.get('/me', { headers: { 'x-session-token': hex() } });
    expect(audit.item('refresh-token-out-of-reach').status).toBe('failed');
  });

  test('does not pass while one of its rules throws, and the other rules still run', () => {
    const { audit } = withCookie('sid');
    const broken = { ...RULES[0], check: () => [].at(0).fails };
    const { errors, findings, checklist } = audit.report([broken, ...RULES.slice(1)]);
    expect(errors).toEqual([`The rule ${broken.id} failed with an error, so its findings are missing.`]);
    expect(findings).toMatchObject([{ rule: 'cookie-too-broad' }]);
    expect(checklist[0]).toMatchObject({
      status: 'not-exercised',
      detail: expect.stringContaining(broken.id),
    });
  });
});

describe('coverage', () => {
  const coverageOf = (audit, name) => audit.report().coverage.find(({ surface }) => surface === name);

  test('calls a surface watched only once each of its sensors has said so', () => {
    const audit = createAudit({}, { facts: { ...createFacts(0), frameOrigins: [APP] } });
    const statuses = ['hooks', 'sweep'].map((sensor) => {
      const { status } = coverageOf(audit, 'localStorage');
      audit.observe({ type: 'covered', sensor, surfaces: ['localStorage'] });
      return status;
    });
    expect([...statuses, coverageOf(audit, 'localStorage').status]).toEqual([
      'unwatched',
      'partial',
      'watched',
    ]);
  });

  test.each([
    ['Chrome withholds', 'POST', { start: { bodyWithheld: true } }],
    ['Chrome never shows', 'PATCH', { headers: { 'content-type': 'text/plain' } }],
  ])('names a request whose body %s, until the probe reports it', (_, method, details) => {
    const { audit, refresh: token } = withTokens();
    const time = audit.now();
    audit.exchange(`${OTHER}/upload?a=1`, { method, ...details });
    expect(coverageOf(audit, 'request').reason).toBe(
      `The body of ${method} ${OTHER}/upload could not be read.`,
    );
    audit.observe({ type: 'request-body', url: `${OTHER}/upload?a=1`, method, text: token, time });
    expect(coverageOf(audit, 'request').status).toBe('watched');
    expect(audit.findings('token-sent-to-third-party')).toMatchObject([{ count: 1 }]);
  });
});

test('an unguessable path is hidden, and neither the id of its finding nor an ignore changes', () => {
  const url = `${APP}/t/4bf92f3577b34da6a3ce929d0e0e4736/api`;
  const reportWith = (ignore) => {
    const audit = createAudit({ ignore });
    audit.get(`${url}?t=${jwt()}`);
    return audit.report();
  };
  // The id is the one that release 0.1.0 gives this finding.
  expect(reportWith([]).findings).toMatchObject([
    { id: 'eb0cdad3a4960b44', location: `${APP}/t/[hidden]/api` },
  ]);
  for (const location of [url, `${APP}/t/[hidden]/api`])
    expect(reportWith([{ location, reason: 'known' }]).accepted).toHaveLength(1);
});

test("a finding links to its rule's sources, however random their addresses look", () => {
  const audit = createAudit();
  audit.observe({ type: 'cookie', line: `auth=${jwt()}` });
  const urls = audit
    .findings('token-in-readable-cookie')
    .flatMap(({ sources }) => sources.map(({ url }) => url));
  expect(urls).toContain('https://www.rfc-editor.org/rfc/rfc10017#section-8.1');
});
