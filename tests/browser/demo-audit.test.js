import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import journey from '../../demo/journey.mjs';
import { startDemo } from '../../demo/server.ts';
import { launch, startAudit } from '../support/browser.js';
import { valuesIn } from '../support/secrets.js';
import { checklistOf, findingsOf, rulesOf } from '../support/session-journey.js';

const profile = mkdtempSync(join(tmpdir(), 'tokentrail-profile-'));
const runs = {};
let demo;

/** Runs in the extension's worker: everything it has stored that outlives the browser. */
async function dumpPersistentStorage() {
  const settled = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const contents = [await chrome.storage.local.get(null), await chrome.storage.sync.get(null)];
  for (const { name } of await indexedDB.databases()) {
    const database = await settled(indexedDB.open(name));
    for (const store of database.objectStoreNames) {
      const open = () => database.transaction(store).objectStore(store);
      contents.push(await settled(open().getAllKeys()), await settled(open().getAll()));
    }
  }
  return JSON.stringify(contents);
}

/** The files of the profile whose path matches, as one text. */
function readProfile(pattern) {
  return readdirSync(profile, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => pattern.test(path))
    .map((path) => readFileSync(path, 'latin1'))
    .join('\n');
}

// An ordinary profile rather than a fresh context, so that whatever is persisted reaches the disk.
beforeAll(async () => {
  demo = await startDemo();
  const browser = await launch({ userDataDir: profile });
  try {
    for (const version of ['leaky', 'hardened']) {
      const page = await browser.newPage();
      const streamed = [];
      const audit = await startAudit(page, {
        replayWaitSeconds: 0,
        onFinding: (finding) => streamed.push(finding),
      });
      await page.goto(demo[`${version}Url`]);
      await journey({ page, audit });
      const watched = await audit.report();
      await audit.runActiveChecks();
      const target = await browser.waitForTarget(
        (each) => each.type() === 'service_worker' && each.url().startsWith('chrome-extension:'),
      );
      const stored = await (await target.worker()).evaluate(dumpPersistentStorage);
      runs[version] = { watched, stored, streamed, final: await audit.stop() };
      await page.close();
    }
  } finally {
    await browser.close();
  }
});

afterAll(async () => {
  await demo?.close();
  rmSync(profile, { recursive: true, maxRetries: 5 });
});

describe('the leaky demo', () => {
  const lineOf = (file, code) =>
    readFileSync(file, 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(code)) + 1;

  test.each([
    ['token-in-local-storage', 'refresh', 'session.ts', 'localStorage.setItem'],
    ['token-in-session-storage', 'access', 'session.ts', 'sessionStorage.setItem'],
    ['token-in-indexeddb', 'refresh', 'session.ts', 'store.put'],
    ['token-broadcast', 'refresh', 'session.ts', 'otherTabs.postMessage'],
    ['token-posted-to-any-origin', 'refresh', 'session.ts', 'widget?.postMessage'],
    ['service-worker-reads-token', 'refresh', 'service-worker.ts', 'store.get'],
  ])('raises %s for the %s token at its line in %s', (rule, kind, file, code) => {
    const path = `demo/leaky/browser/${file}`;
    expect(findingsOf(runs.leaky.watched, rule)).toMatchObject([
      {
        confidence: 'confirmed',
        tokenKinds: expect.arrayContaining([kind]),
        frame: { original: { url: demo.leakyUrl + path, line: lineOf(path, code) } },
      },
    ]);
  });

  test("names the service worker's script", () => {
    expect(findingsOf(runs.leaky.watched, 'service-worker-reads-token')).toMatchObject([
      { worker: `${demo.leakyUrl}sw.js` },
    ]);
  });

  test('raises each of its leaks and nothing else', () => {
    expect(rulesOf(runs.leaky.watched)).toEqual([
      'access-token-long-lived',
      'cookie-missing-httponly',
      'cookie-missing-secure',
      'cookie-too-broad',
      'cookie-weak-samesite',
      'refresh-not-rotated',
      'refresh-token-in-response',
      'service-worker-can-reach-token',
      'service-worker-reads-token',
      'token-broadcast',
      'token-in-indexeddb',
      'token-in-local-storage',
      'token-in-readable-cookie',
      'token-in-session-storage',
      'token-posted-to-any-origin',
      'token-response-cacheable',
      'token-survives-logout',
    ]);
    expect(findingsOf(runs.leaky.watched, 'token-survives-logout')).toMatchObject([{ surface: 'indexedDB' }]);
  });

  test('fails the active checks of what it never revokes', () => {
    const before = rulesOf(runs.leaky.watched);
    expect(rulesOf(runs.leaky.final).filter((rule) => !before.includes(rule))).toEqual([
      'refresh-not-rate-limited',
      'refresh-replay-accepted',
      'refresh-valid-after-logout',
      'session-valid-after-logout',
    ]);
  });

  test('shows that its stored access token opens the account', () => {
    expect(findingsOf(runs.leaky.final, 'token-in-session-storage')).toMatchObject([
      { verified: true, proof: expect.stringContaining('alone, opened GET /api/notes') },
    ]);
  });
});

describe('the hardened demo', () => {
  test('raises nothing above info, with every surface watched', () => {
    const { findings, coverage, errors } = runs.hardened.final;
    expect(findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
    expect(coverage.filter(({ status }) => status !== 'watched')).toEqual([]);
    expect(errors).toEqual([]);
  });

  test('passes the whole checklist and every active check', () => {
    const report = runs.hardened.final;
    expect(report.checklist.filter(({ status }) => status !== 'passed')).toEqual([]);
    expect(report.activeChecks.checks.filter(({ status }) => status !== 'passed')).toEqual([]);
    expect([report.checklist.length, report.activeChecks.checks.length]).toEqual([9, 6]);
    expect(report.policies).toMatchObject([
      { trustedTypes: true, contentSecurityPolicy: expect.stringContaining("default-src 'self'") },
    ]);
  });

  test('is not passed on what only the active checks can show', () => {
    expect(checklistOf(runs.hardened.watched)).toMatchObject({
      'reuse-detection': 'not-exercised',
      cors: 'not-exercised',
    });
  });
});

describe('no issued value', () => {
  const issued = () => demo.issued.map(({ value }) => value);

  test.each(['leaky', 'hardened'])(
    "is in a %s report, a streamed finding or the extension's storage",
    (version) => {
      const { stored, ...reports } = runs[version];
      expect(reports.final.tokens.length).toBeGreaterThan(8);
      expect(valuesIn(JSON.stringify(reports), issued())).toEqual([]);
      expect(valuesIn(stored, issued())).toEqual([]);
    },
  );

  test("is in the extension's files on disk, though the same search finds the leaky app's", () => {
    expect(valuesIn(readProfile(/Extension|chrome-extension|DNR/), issued())).toEqual([]);
    expect(valuesIn(readProfile(/IndexedDB.http_127/), issued())).not.toEqual([]);
  });

  test('would escape the search by a common encoding', () => {
    for (const value of issued().slice(0, 3)) {
      const encoded = ['', 'a', 'ab'].flatMap((prefix) =>
        ['base64', 'base64url', 'hex'].map((encoding) => Buffer.from(prefix + value).toString(encoding)),
      );
      for (const text of encoded) expect(valuesIn(text, [value])).toEqual([value]);
    }
  });
});
