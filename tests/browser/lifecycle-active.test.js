import { describe, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { valuesIn } from '../support/secrets.js';
import { checklistOf, openSession, rulesOf, verdictsOf } from '../support/session-journey.js';
import { startSessionServer } from '../support/session-server.js';

// To the extension app.test is off loopback; the browser still connects to the test's own server.
const chrome = useBrowser({ args: ['--host-resolver-rules=MAP app.test 127.0.0.1'] });

async function checked(faults, settings) {
  const { audit, fullJourney } = await openSession(chrome, faults, settings);
  await fullJourney();
  return audit.runActiveChecks();
}

describe.concurrent.each(['cookie', 'body'])('with the refresh token in a %s', (transport) => {
  const raisedBy = (report) => rulesOf(report).filter((rule) => rule !== 'refresh-token-in-response');
  const ALL_PASSED = {
    'refresh-replay-accepted': 'passed',
    'refresh-replay-keeps-session': 'passed',
    'refresh-valid-after-logout': 'passed',
    'refresh-not-rate-limited': 'passed',
    ...(transport === 'cookie' && { 'cors-credentials-reflected': 'passed' }),
  };

  test('a sound server passes; nothing is sent before the opt-in, and then only what the report lists', async () => {
    const { server, audit, fullJourney } = await openSession(chrome, { transport });
    await fullJourney();
    expect((await audit.report()).activeChecks).toBeNull();
    const ownRequests = server.requests.splice(0).map(({ path }) => path.replace('/auth/', ''));
    expect(ownRequests).toEqual(['login', 'renew', 'renew', 'logout', 'login', 'renew']);

    await audit.runActiveChecks();
    const report = await audit.stop();
    expect(raisedBy(report)).toEqual([]);
    expect(verdictsOf(report)).toMatchObject(ALL_PASSED);

    const { requests, budget } = report.activeChecks;
    const asSent = server.requests.map(({ method, path }) => ({ method, url: server.origin + path }));
    expect(requests).toMatchObject(asSent);
    expect(new Set(asSent.map(({ method, url }) => `${method} ${url}`))).toEqual(
      new Set([`POST ${server.origin}/auth/renew`]),
    );
    expect(requests.length).toBeLessThanOrEqual(budget);
    expect(valuesIn(JSON.stringify(report), server.issued)).toEqual([]);
  });
});

test.concurrent('a grace period raises no false alarm once it is waited out', async () => {
  const report = await checked({ graceSeconds: 2, acceptsParent: true }, { replayWaitSeconds: 2.5 });
  expect(rulesOf(report)).toEqual([]);
  expect(checklistOf(report)['reuse-detection']).toBe('passed');
});

test.concurrent.each(['reflects', 'allows-null'])(
  'the Origin header reaches a server that %s',
  async (cors) => {
    const report = await checked({ cors });
    expect(rulesOf(report)).toEqual(['cors-credentials-reflected']);
    expect(checklistOf(report).cors).toBe('failed');
  },
);

describe.concurrent('active checks', () => {
  const statusesOf = (report) => new Set(Object.values(verdictsOf(report)));

  test('send nothing when an audit ends without the opt-in', async () => {
    const { server, audit, logInAndRefresh } = await openSession(chrome, { replay: 'accepted' });
    await logInAndRefresh(2);
    const report = await audit.stop();
    expect(server.requests.map(({ path }) => path)).toEqual(['/auth/login', '/auth/renew', '/auth/renew']);
    expect([report.activeChecks, report.findings]).toEqual([null, []]);
  });

  test('send nothing before a refresh has been seen', async () => {
    const { server, audit, logInAndRefresh } = await openSession(chrome);
    await logInAndRefresh(0);
    expect(statusesOf(await audit.runActiveChecks())).toEqual(new Set(['inconclusive']));
    expect(server.requests.map(({ path }) => path)).toEqual(['/auth/login']);
  });

  test('cannot judge logout when there was none', async () => {
    const { audit, logInAndRefresh } = await openSession(chrome, { logoutRevokes: false });
    await logInAndRefresh();
    expect(verdictsOf(await audit.runActiveChecks())).toMatchObject({
      'refresh-valid-after-logout': 'inconclusive',
      'refresh-replay-accepted': 'passed',
    });
  });

  test.each(['cookie', 'body'])(
    'follow no redirect with a token in a %s, and draw no conclusion from one',
    async (transport) => {
      const elsewhere = await startSessionServer();
      const { server, audit, fullJourney } = await openSession(chrome, { transport });
      await fullJourney();
      server.requests.length = 0;
      server.options.redirectTo = `${elsewhere.origin}/auth/renew`;

      const report = await audit.runActiveChecks();
      expect(server.requests).not.toEqual([]);
      expect(elsewhere.requests).toEqual([]);
      expect(verdictsOf(report)).toMatchObject({
        'refresh-replay-accepted': 'inconclusive',
        'refresh-replay-keeps-session': 'inconclusive',
        'refresh-valid-after-logout': 'inconclusive',
        'refresh-not-rate-limited': 'inconclusive',
      });
    },
  );

  test('go off loopback only to an origin that the user named exactly', async () => {
    const { server, audit, logInAndRefresh } = await openSession(chrome, {
      transport: 'body',
      host: 'app.test',
    });
    await logInAndRefresh();
    server.requests.length = 0;

    for (const origins of [[], ['http://app.test'], ['http://app.test:*'], ['http://*.test:*']]) {
      const report = await audit.runActiveChecks({ origins });
      expect(server.requests).toEqual([]);
      expect(statusesOf(report)).toEqual(new Set(['inconclusive']));
      expect(report.activeChecks.checks.at(-1).reason).toContain(server.origin);
    }

    const report = await audit.runActiveChecks({ origins: [server.origin] });
    expect(verdictsOf(report)['refresh-replay-accepted']).toBe('passed');
  });
});
