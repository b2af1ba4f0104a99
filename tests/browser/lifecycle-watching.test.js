import { describe, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { checklistOf, findingsOf, openSession, rulesOf } from '../support/session-journey.js';

const chrome = useBrowser();

/** A refresh token in a body reaches script, however sound the server is otherwise. */
const INHERENT = { cookie: [], body: ['refresh-token-in-response'] };

describe.concurrent.each(['cookie', 'body'])('with the refresh token in a %s', (transport) => {
  const raisedBy = (report) => rulesOf(report).filter((rule) => !INHERENT[transport].includes(rule));

  test('a sound server raises no more than its transport does, and each token is linked to the next', async () => {
    const { audit, logInAndRefresh, logOut } = await openSession(chrome, { transport, accessSeconds: 3600 });
    await logInAndRefresh(2);
    await logOut();
    const report = await audit.stop();

    expect(rulesOf(report)).toEqual(INHERENT[transport]);
    expect(checklistOf(report)).toMatchObject({
      rotation: 'passed',
      'clean-logout': 'passed',
      'reuse-detection': 'not-exercised',
    });
    const chain = report.tokens
      .filter(({ kind }) => kind === 'refresh')
      .toSorted((a, b) => a.firstSeen - b.firstSeen);
    expect(chain.map(({ successor }) => successor)).toEqual([chain[1].id, chain[2].id, undefined]);
  });

  test.each([
    ['one tab, on a server that takes it for theft', false, {}, [200, 400]],
    ['one tab, on a server that forgives it', false, { graceSeconds: 30 }, [200, 200]],
    ['two tabs', true, {}, [200, 400]],
  ])('refresh-race alone is raised by a race in %s', async (_case, acrossTabs, options, statuses) => {
    const { server, page, audit, logInAndRefresh, openTab } = await openSession(chrome, {
      transport,
      ...options,
    });
    await logInAndRefresh();
    const rival = acrossTabs ? await openTab() : page;
    server.overlapNextTwo();
    const replies = await Promise.all([page, rival].map((tab) => tab.evaluate('app.refresh()')));
    expect(replies.toSorted((a, b) => a - b)).toEqual(statuses);
    expect(raisedBy(await audit.stop())).toEqual(['refresh-race']);
  });

  test('refreshes that take turns under a lock are no race', async () => {
    const { page, audit, logInAndRefresh, openTab } = await openSession(chrome, { transport });
    await logInAndRefresh();
    // Only a cookie is shared between tabs.
    const rival = transport === 'cookie' ? await openTab() : page;
    const replies = await Promise.all(
      [page, rival, page, rival].map((tab) => tab.evaluate('app.refreshInTurn()')),
    );
    expect(replies).toEqual([200, 200, 200, 200]);
    expect(raisedBy(await audit.stop())).toEqual([]);
  });
});

describe.concurrent('token-survives-logout', () => {
  const survivorsIn = (report) => findingsOf(report, 'token-survives-logout');

  test('a cookie that logout deletes under another Path', async () => {
    const { audit, logInAndRefresh, logOut } = await openSession(chrome, { logoutCookiePath: '/' });
    await logInAndRefresh();
    await logOut();
    const report = await audit.stop();
    expect(rulesOf(report)).toEqual(['token-survives-logout']);
    expect(survivorsIn(report)).toMatchObject([
      {
        severity: 'high',
        surface: 'cookie',
        location: expect.stringContaining('refresh_token'),
        tokenKinds: ['refresh'],
      },
    ]);
    expect(checklistOf(report)['clean-logout']).toBe('failed');
  });

  test.each(['indexedDB', 'cacheStorage'])(
    'a copy left in %s, while the others are dropped',
    async (forgotten) => {
      const { page, audit, logInAndRefresh, logOut } = await openSession(chrome, { transport: 'body' });
      await logInAndRefresh();
      for (const store of ['indexedDB', 'cacheStorage', 'localStorage']) {
        await page.evaluate(`app.copies.${store}.keep()`);
        if (store !== forgotten) await page.evaluate(`app.copies.${store}.drop()`);
      }
      await logOut();
      expect(survivorsIn(await audit.stop())).toMatchObject([{ surface: forgotten }]);
    },
  );

  test('not a copy that is dropped just after the logout request', async () => {
    const { page, audit, logInAndRefresh } = await openSession(chrome, { transport: 'body' });
    await logInAndRefresh();
    await page.evaluate('app.copies.indexedDB.keep()');
    await page.evaluate('app.logOut().then(app.copies.indexedDB.drop)');
    const report = await audit.stop();
    expect(survivorsIn(report)).toEqual([]);
    expect(checklistOf(report)['clean-logout']).toBe('passed');
  });

  test('not the tokens of a login that follows the logout at once', async () => {
    const { page, audit, logInAndRefresh } = await openSession(chrome);
    await logInAndRefresh();
    await page.evaluate('app.logOut().then(app.logIn).then(app.callApi)');
    expect(rulesOf(await audit.stop())).toEqual([]);
  });

  test.each([
    ['a second tab that goes on sending the token', false, [{ surface: 'request', tokenKinds: ['access'] }]],
    ['not a second tab that heeds the logout', true, []],
  ])('%s', async (_case, heeds, survivors) => {
    const { audit, logInAndRefresh, logOut, openTab } = await openSession(chrome);
    await logInAndRefresh();
    const tab = await openTab();
    if (heeds) await tab.evaluate('app.heedOtherTabs()');
    await tab.evaluate('app.callApi()');
    await logOut();
    await tab.evaluate('app.callApi()');
    expect(survivorsIn(await audit.stop())).toMatchObject(survivors);
  });

  test('a logout that cannot be recognised is checked once markLogout names it', async () => {
    const faults = { transport: 'body', logoutPath: '/auth/farewell' };
    const { page, audit, logInAndRefresh } = await openSession(chrome, faults);
    await logInAndRefresh();
    await page.evaluate('app.copies.localStorage.keep()');
    await page.evaluate(`app.logOut('/auth/farewell')`);
    expect(checklistOf(await audit.report())['clean-logout']).toBe('not-exercised');
    expect(survivorsIn(await audit.markLogout())).toMatchObject([
      { surface: 'localStorage', location: 'me' },
    ]);
  });
});
