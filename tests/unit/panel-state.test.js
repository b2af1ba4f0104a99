import { describe, expect, it, vi } from 'vitest';
import { toConfig } from '../../panel/model/config-file.js';
import { Panel } from '../../panel/state/panel.js';
import { PreferenceStore } from '../../panel/state/preference-store.js';
import { parsePreferences, toSettings, withAcceptance } from '../../panel/state/preferences.js';
import { loadConfig } from '../../src/node/config.js';
import { sampleReport } from '../fixtures/panel-report.js';
import { oldPreferences } from '../fixtures/version-1/index.js';

function memoryStorage(record) {
  const listeners = [];
  let queue = Promise.resolve();
  const storage = {
    record,
    read: async () => structuredClone(storage.record),
    async write(value) {
      storage.record = structuredClone(value);
      for (const listener of listeners) listener();
    },
    exclusively: (task) => (queue = queue.then(task, task)),
    onChanged: (listener) => listeners.push(listener),
  };
  return storage;
}

const VERSION_1 = oldPreferences();

const accepting =
  (id, origin = 'http://localhost:1') =>
  (old) =>
    withAcceptance(old, { id, origin, rule: 'token-in-url', location: '/', reason: 'Known' });

describe('stored preferences', () => {
  it('read version 1', () => {
    expect(toSettings(parsePreferences(VERSION_1))).toEqual({
      ...VERSION_1.settings,
      notTokens: [],
      ignore: [{ id: 'stored', reason: 'Known' }],
    });
  });

  it('keep what two panels change at once, and one acceptance for each id', async () => {
    const storage = memoryStorage();
    const [one, other] = [new PreferenceStore(storage), new PreferenceStore(storage)];
    await Promise.all([
      one.update(accepting('a')),
      other.update(accepting('b')),
      other.update(accepting('a', 'http://localhost:2')),
    ]);
    expect(storage.record.acceptances).toMatchObject({
      'http://localhost:1': [{ id: 'b' }],
      'http://localhost:2': [{ id: 'a' }],
    });
    await expect.poll(() => one.current.value).toEqual(storage.record);
  });

  it.each([
    [{ ...VERSION_1, version: 2 }, /version 2/],
    [{ ...VERSION_1, settings: { trustedOrigins: 7 } }, /trustedOrigins/],
    ['text', /expected object/],
  ])('leave unreadable record %# alone until the user replaces it', async (record, cause) => {
    const storage = memoryStorage(record);
    const store = new PreferenceStore(storage);
    await store.update(accepting('a'));
    expect(store.unreadable.value).toEqual({ problem: expect.stringMatching(cause), stored: record });
    expect(storage.record).toEqual(record);

    await store.replaceUnreadable();
    expect(toSettings(parsePreferences(storage.record)).ignore).toEqual([{ id: 'a', reason: 'Known' }]);
  });
});

const report = sampleReport();
const state = (revision, fields) => ({
  ok: true,
  state: { auditId: 'audit', revision, client: 'panel', stopped: false, report, ...fields },
});

/** A panel whose commands wait until the test answers them, in any order. */
async function openPanel(firstReply) {
  const sent = [];
  const host = {
    storage: memoryStorage(VERSION_1),
    tabId: () => 7,
    isOrphaned: () => false,
    onNavigated: (listener) => (host.navigate = listener),
    send: (command) => new Promise((answer, fail) => sent.push({ command, answer, fail })),
  };
  const next = (type) =>
    vi.waitFor(
      () => {
        const at = sent.findIndex(({ command }) => command.type === type);
        expect(at, `a ${type} command`).not.toBe(-1);
        return sent.splice(at, 1)[0];
      },
      { interval: 5, timeout: 5000 },
    );
  const panel = new Panel(host);
  const opening = panel.open();
  const start = await next('start');
  start.answer(firstReply);
  await opening;
  return { panel, connection: panel.connection, host, next, sent, start };
}

describe('the connection to an audit', () => {
  it('starts with the stored settings, and sends each change', async () => {
    const { panel, start, next } = await openPanel(state(0));
    expect(start.command).toMatchObject({
      tab: { tabId: 7 },
      settings: { debugger: false, ignore: [{ id: 'stored' }] },
    });
    await next('configure');
    await panel.withdraw('stored');
    expect((await next('configure')).command.settings.ignore).toEqual([]);
  });

  it('tells the audit what is and is not a token, and exports that as a config', async () => {
    const { panel, next } = await openPanel(state(0));
    const sentSettings = async () => (await next('configure')).command.settings;
    await sentSettings();
    await panel.markNotTokens(['tenant', 'x-pass']);
    expect((await sentSettings()).notTokens).toEqual(['tenant', 'x-pass']);
    await panel.nameToken('x-pass', 'session');
    const corrected = { notTokens: ['tenant'], tokenNames: { ticket: 'refresh', 'x-pass': 'session' } };
    expect(await sentSettings()).toMatchObject(corrected);

    const config = await loadConfig(toConfig(panel.preferences.current.value.settings));
    expect(config).toMatchObject({ ...corrected, debugger: false, activeOrigins: [] });
  });

  it('asks again before active checks go to a second origin', async () => {
    const { panel, next, sent } = await openPanel(state(0));
    await next('configure');
    const running = panel.runActiveChecks('https://a.example');
    const activePlan = { origin: 'https://b.example', allowed: false };
    for (const revision of [1, 2]) (await next('configure')).answer(state(revision, { activePlan }));
    await running;
    expect(panel.navigation.dialog.value).toEqual({ kind: 'active-checks' });
    expect(sent.map(({ command }) => command.type)).not.toContain('run-active-checks');
  });

  it("never configures a script's audit", async () => {
    const { panel, sent } = await openPanel(state(0, { client: 'node' }));
    await panel.accept(report.findings[0], 'Known');
    expect(panel.scope.value.report.accepted.map(({ id }) => id)).toContain('posted');
    expect(sent.map(({ command }) => command.type)).toEqual(['watch']);
  });

  it('follows a worker that restarts and counts from an earlier revision', async () => {
    const { connection, next } = await openPanel(state(9));
    (await next('watch')).fail(new Error('The message port closed'));
    const retry = await next('watch');
    expect(retry.command.after).toBe(-1);
    retry.answer(state(2));
    expect((await next('watch')).command.after).toBe(2);
    expect(connection.phase.value).toBe('live');
  });

  it('says when the worker stays silent, and when the extension is gone', async () => {
    const { connection, host, next } = await openPanel(state(0));
    for (let failures = 0; failures < 4; failures++) (await next('watch')).answer(undefined);
    await expect.poll(() => connection.phase.value).toBe('reconnecting');
    host.isOrphaned = () => true;
    (await next('watch')).fail(new Error('Extension context invalidated'));
    await expect.poll(() => connection.phase.value).toBe('orphaned');
  });

  it('drops a reply that a newer one has overtaken', async () => {
    const { connection, next } = await openPanel(state(1));
    const clearing = connection.command({ type: 'clear' });
    (await next('clear')).answer(state(5));
    await clearing;
    (await next('watch')).answer(state(3));
    expect((await next('watch')).command.after).toBe(5);
  });

  it('shows the last report of a stop, even if the watch ends first', async () => {
    const { connection, next } = await openPanel(state(1));
    const stopping = connection.command({ type: 'stop' });
    (await next('watch')).answer({ ok: false, code: 'unknown-audit', message: 'No such audit' });
    await expect.poll(() => connection.phase.value).toBe('lost');
    (await next('stop')).answer(state(2, { stopped: true }));
    await stopping;
    expect([connection.phase.value, connection.state.value.revision]).toEqual(['stopped', 2]);
  });

  it('tries a refused page again after a navigation', async () => {
    const { connection, host, next } = await openPanel({
      ok: false,
      code: 'cannot-watch',
      message: 'Not a web page',
    });
    expect(connection.problem.value).toBe('Not a web page');
    host.navigate();
    (await next('start')).answer(state(0));
    await expect.poll(() => connection.phase.value).toBe('live');
  });

  it('reports active checks that were cut off, and does not repeat them', async () => {
    const { panel, next, sent } = await openPanel(state(0));
    const running = panel.runActiveChecks();
    (await next('run-active-checks')).fail(new Error('The message port closed'));
    await running;
    expect(panel.notice.value).toEqual({
      text: 'Could not run the active checks: The message port closed',
      failed: true,
    });
    expect(sent.filter(({ command }) => command.type === 'run-active-checks')).toEqual([]);
  });
});
