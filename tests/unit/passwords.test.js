import { describe, expect, test } from 'vitest';
import { APP, createAudit, OTHER, SAFE } from '../support/engine.js';
import { PASSWORD, snapshot, type } from '../support/logins.js';
import { jwt, opaque } from '../support/tokens.js';

function loggedIn(password = PASSWORD, username = 'ada', url = '/x') {
  const audit = createAudit();
  type(audit, password, username);
  audit.exchange(url, { body: { u: username, p: password }, cookies: [`__Host-z=${opaque()}; ${SAFE}`] });
  return audit;
}

describe('the password', () => {
  test.each([
    ['high token-in-local-storage k', (audit) => audit.store('k', btoa(`ada:${PASSWORD}`))],
    ['high token-in-readable-cookie k', (audit) => audit.observe({ type: 'cookie', line: `k=${PASSWORD}` })],
    [`high token-in-url ${APP}/next`, (audit) => audit.get(`/next?p=${PASSWORD}`)],
    [
      'high token-in-console log',
      (audit) => audit.observe({ type: 'console', location: 'log', value: [`is ${PASSWORD}`] }),
    ],
    [
      'high token-broadcast c',
      (audit) => audit.observe({ type: 'broadcast', location: 'c', value: { p: PASSWORD } }),
    ],
    [
      `critical token-sent-to-third-party ${OTHER}`,
      (audit) => audit.exchange(`${OTHER}/events`, { body: { p: PASSWORD }, reply: {} }),
    ],
  ])('raises %s, and the report tells nothing of it', (line, leak) => {
    const audit = loggedIn();
    leak(audit);
    expect(audit.lines()).toEqual([line]);
    const report = audit.report();
    expect(report.tokens.filter(({ kind }) => kind === 'password')).toMatchObject([{ length: 0 }]);
    expect(JSON.stringify(report)).not.toContain(PASSWORD);
  });

  test.each([
    ['the app', '/x'],
    ['a provider on another site', `${OTHER}/x`],
  ])('is no leak in the login request to %s', (_, url) => {
    const audit = loggedIn(PASSWORD, 'ada', url);
    snapshot(audit, 'globals', { 'window.form': { p: PASSWORD } });
    expect(audit.report()).toMatchObject({ findings: [], tokens: [{ kind: 'session' }] });
  });

  test.each(['blue horse 77 staple', 'hunter2'])('%s is found in a query', (password) => {
    const audit = loggedIn(password);
    audit.get(`/next?${new URLSearchParams({ x: password })}`);
    expect(audit.lines()).toEqual([`high token-in-url ${APP}/next`]);
  });

  test('is a leak to a tracker that gets it before the provider does', () => {
    const audit = createAudit();
    type(audit);
    audit.exchange('https://tracker.example/e', { body: { p: PASSWORD }, reply: {} });
    audit.exchange(`${OTHER}/x`, { body: { p: PASSWORD }, reply: { access_token: jwt() } });
    expect(audit.lines()).toEqual(['critical token-sent-to-third-party https://tracker.example']);
  });

  test.each([
    ['an everyday word', 'dashboard', 'ada'],
    ['the username', 'tester-2026', 'tester-2026'],
    ['short', 'admin', 'root'],
  ])('that is %s raises nothing by coincidence, and is not given away', (_, password, username) => {
    const audit = loggedIn(password, username);
    audit.store(`view ${password}`, JSON.stringify({ user: username, page: password }));
    audit.exchange(`${OTHER}/${password}`, { body: { page: password } });
    expect(audit.report()).toMatchObject({ findings: [], login: { status: 'seen' } });
    audit.store(`view ${password}`, JSON.stringify({ password }));
    expect(audit.lines()).toEqual([`high token-in-local-storage view ${password}`]);
  });

  test.each([PASSWORD, 'admin'])('%s in Basic authentication is the credential', (password) => {
    const audit = createAudit();
    const header = `Basic ${btoa(`ada:${password}`)}`;
    audit.get('/me', { headers: { authorization: header }, status: 401 });
    expect(audit.report().login.status).toBe('refused');
    audit.get('/me', { headers: { authorization: header } });
    expect(audit.report()).toMatchObject({ findings: [], login: { status: 'seen' } });
    audit.store('k', header);
    expect(audit.lines()).toEqual(['high token-in-local-storage k']);
  });

  test("is not the secret of a service or of the app's OAuth client", () => {
    const audit = createAudit();
    const headers = { authorization: `Basic ${btoa(`client:${PASSWORD}`)}` };
    audit.exchange(`${OTHER}/track`, { headers });
    audit.exchange('/token', { headers, body: 'grant_type=authorization_code&code=c' });
    audit.store('k', PASSWORD);
    expect(audit.lines()).toEqual([]);
  });
});
