import { describe, expect, test } from 'vitest';
import { APP, createAudit, OTHER, SAFE } from '../support/engine.js';
import { bearer, hex, withTokens } from '../support/logins.js';
import { json, readServer, REFUSALS, signIn } from '../support/read-server.js';
import { jwt, opaque } from '../support/tokens.js';

const LOCAL = { activeOrigins: [APP] };
const verifiedOf = ({ tokens }) => tokens.filter(({ verified }) => verified).flatMap(({ names }) => names);

describe('a credential is verified', () => {
  test.each(Object.keys(REFUSALS))('where the server refuses with %s', async (refusal) => {
    const { audit, access } = withTokens(LOCAL);
    audit.store('other', jwt());
    audit.store('kept', access);
    audit.get('/api/me', bearer(access));
    const server = readServer(({ authorization }) => authorization === `Bearer ${access}`, refusal);
    const report = await audit.check(server.send);
    expect(report.findings.slice(0, 2)).toMatchObject([
      { location: 'kept', verified: true, proof: expect.stringContaining('alone, opened GET /api/me') },
      { location: 'other' },
    ]);
    expect(report.findings[1].verified).toBeUndefined();
    expect(report.activeChecks.requests).toHaveLength(server.requests.length);
    expect(JSON.stringify(report)).not.toContain(access);
  });

  test.each([
    ['the same to all', () => json({ headline: 'Hello' })],
    ['something new each time', () => json({ id: hex(), [hex()]: 1, at: Math.random() })],
    ['with errors of its own', () => ({ status: 500, headers: [], body: '' })],
  ])('not by a read that answers %s, and the token says why', async (_, send) => {
    const { audit, access } = withTokens(LOCAL);
    audit.get('/api/news', bearer(access));
    const report = await audit.check(send);
    expect(verifiedOf(report)).toEqual([]);
    expect(report.tokens.find(({ kind }) => kind === 'access').reasons.at(-1)).toMatch(
      /inconclusive: GET \/api\/news/,
    );
  });

  test('by a second read where the first is open to all', async () => {
    const { audit, access } = withTokens(LOCAL);
    for (const path of ['/a', '/b']) audit.get(path, bearer(access));
    const server = readServer(({ authorization }) => Boolean(authorization));
    expect(
      verifiedOf(
        await audit.check((request) => (request.url.endsWith('/a') ? json({ a: 1 }) : server.send(request))),
      ),
    ).toContain('access_token');
  });

  test('never by an action, a one-time link, a failed read or an origin that was not named', async () => {
    const { audit, access } = withTokens(LOCAL);
    for (const path of ['/notes/7/delete', '/confirm', '/?do=admin', `/open?code=${opaque()}`, `${OTHER}/me`])
      audit.get(path, bearer(access));
    audit.exchange('/api/me', bearer(access));
    audit.get('/api/admin', { ...bearer(access), status: 403 });
    const server = readServer(() => true);
    await audit.check(server.send);
    expect(server.requests).toEqual([]);
  });
});

describe("the session's cookies", () => {
  const values = { a: hex(), b: hex(), c: hex() };
  const has = ({ cookie = '' }, ...names) =>
    names.every((name) => cookie.includes(`${name}=${values[name]}`));
  function loggedIn(attributes = {}) {
    const audit = createAudit(LOCAL);
    signIn(audit, {
      cookies: Object.keys(values).map((name) => `${name}=${values[name]}; ${attributes[name] ?? SAFE}`),
    });
    audit.get('/api/me');
    return audit;
  }
  const faulted = ({ findings }) =>
    [...new Set(findings.map(({ location }) => location))].sort((a, b) => a.localeCompare(b));

  test('are the fewest that open the account, and the others lose their findings', async () => {
    const report = await loggedIn().check(readServer((headers) => has(headers, 'b')).send);
    expect([verifiedOf(report), faulted(report)]).toEqual([['b'], ['b']]);
  });

  test('can be a pair, of which watching saw only one', async () => {
    const audit = loggedIn({ c: 'Secure; SameSite=Strict; Path=/' });
    expect(audit.findings('cookie-missing-httponly')).toEqual([]);
    const report = await audit.check(readServer((headers) => has(headers, 'a', 'c')).send);
    expect([verifiedOf(report), faulted(report)]).toEqual([
      ['a', 'c'],
      ['a', 'c'],
    ]);
    expect(audit.findings('cookie-missing-httponly')).toMatchObject([
      { proof: expect.stringContaining('together with the cookie a') },
    ]);
  });

  test('do not include a readable value that opens nothing, so the checklist can pass', async () => {
    const audit = loggedIn({ c: 'Path=/' });
    expect(audit.item('refresh-token-out-of-reach').status).toBe('not-exercised');
    await audit.check(readServer((headers) => has(headers, 'a')).send);
    expect(audit.item('refresh-token-out-of-reach').status).toBe('passed');
  });

  test('include one that restores the session', async () => {
    const restored = hex();
    const server = readServer((headers) => has(headers, 'a') || headers.cookie === `a=${restored}`);
    const send = (request) => {
      const response = server.send(request);
      const session = has(Object.fromEntries(request.headers), 'b') ? restored : hex();
      return response.status === 200
        ? response
        : { status: 302, headers: [['set-cookie', `a=${session}`]], body: '' };
    };
    expect(faulted(await loggedIn().check(send))).toEqual(['a', 'b']);
  });

  test('make the checks of refresh tokens not apply', async () => {
    const { activeChecks, checklist } = await loggedIn().check(
      readServer((headers) => has(headers, 'a')).send,
    );
    const notApplying = (items) =>
      items.filter(({ applies }) => applies === false).map(({ id, rule }) => id ?? rule);
    expect(notApplying(activeChecks.checks)).toHaveLength(5);
    expect(notApplying(checklist)).toEqual(['access-token-in-memory', 'rotation', 'reuse-detection', 'cors']);
  });
});
