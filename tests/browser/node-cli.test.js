import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { reportSchema } from '../../src/core/schema/report.ts';
import { runCli, startCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { storedKeys, useSmallApp } from '../support/small-app.js';
import { afterTest, thisTest } from '../support/this-test.js';

// Each run has a browser of its own, and spends about half its time waiting.
vi.setConfig({ maxConcurrency: 2 });

const app = useSmallApp();
const reportOf = ({ stdout }) => reportSchema.parse(JSON.parse(stdout));

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Audits with a journey that leaks under `auth`, waits until that is known, and then runs `code`. */
function journeyThat(code, ...args) {
  const cwd = scratch({
    'temp/.keep': '',
    'journey.mjs': `export default async ({ page, audit }) => {
      const token = await page.evaluate(() => logIn('auth'));
      await audit.report();
      console.log('browser ' + page.browser().process().pid);
      ${code}
    };`,
  });
  const temp = join(cwd, 'temp');
  const cli = startCli(['audit', app.url, '--script', 'journey.mjs', '--format', 'json', ...args], {
    cwd,
    env: { TMPDIR: temp },
  });
  return { ...cli, temp };
}

async function expectBrokenOff({ done, temp }, cause) {
  const result = await done;
  expect(result.lastLine).toMatch(cause);
  expect(result.code).toBe(2);
  const report = reportOf(result);
  expect(storedKeys(report.findings)).toEqual(['auth']);
  expect(report.errors).toEqual([expect.stringMatching(cause)]);
  expect(app.issued.filter((token) => (result.stdout + result.stderr).includes(token))).toEqual([]);
  await thisTest()
    .expect.poll(() => isRunning(Number(/browser (\d+)/.exec(result.stderr)[1])))
    .toBe(false);
  expect(readdirSync(temp).filter((name) => name !== '.keep')).toEqual([]);
}

test.concurrent('one run waits across redirects and writes every format', async () => {
  const cwd = scratch();
  const files = ['a.json', 'a.sarif', 'a.xml', 'a.html', 'deep/a.md'];
  const outputs = files.flatMap((file) => ['--output', file]);
  const { code, stdout } = await runCli(
    ['audit', `${app.url}/hop`, '--wait-for', '#done', ...outputs, '--format', 'text'],
    { cwd },
  );
  expect(code).toBe(1);
  expect(stdout).toMatch(/HIGH .*\[token-in-local-storage\]\n {2}localStorage auth/);
  for (const text of [stdout, ...files.map((file) => readFileSync(join(cwd, file), 'utf8'))]) {
    expect(text).toContain('token-in-local-storage');
    expect(app.issued.filter((token) => text.includes(token))).toEqual([]);
  }
  expect(readFileSync(join(cwd, 'a.html'), 'utf8')).toMatch(/<style>[^<]{500}/);
});

test.concurrent(
  'a login at load is seen without --wait-for, past a dialog, and the config sets the threshold',
  async () => {
    const cwd = scratch({ 'tokentrail.config.json': { failOn: 'critical' } });
    const result = await runCli(['audit', `${app.url}/alert?keep=auth`, '--format', 'json', '--quiet'], {
      cwd,
    });
    expect(storedKeys(reportOf(result).findings)).toEqual(['auth']);
    expect(result).toMatchObject({ code: 0, stderr: '' });
  },
);

test.concurrent('a baseline passes a new login and fails a new leak', async () => {
  const cwd = scratch();
  const run = (command, query, ...args) =>
    runCli([command, `${app.url}/?${query}`, '--wait-for', '#done', ...args], { cwd });
  const against = ['--baseline', 'tokentrail.baseline.json'];
  expect((await run('baseline', 'keep=auth&keep=old')).code).toBe(0);
  const same = await run('audit', 'keep=auth', ...against);
  expect(same.stdout).toMatch(/no longer match\n {2}- token-in-local-storage old/);
  expect(same.code).toBe(0);
  expect((await run('audit', 'keep=auth&keep=new', ...against)).code).toBe(1);
});

test.concurrent.each([
  ['/drop?code=k3Jx9QpL', [], /^tokentrail: Cannot open http:\/\/[\d.:]+\/drop: net::ERR_\w+\.$/],
  ['/reset/k3Jx9QpL0vTz7hN4rWmB2c', [], /reset\/\[hidden\]: the server answered 404\.$/],
  ['/', ['--require-login'], /^tokentrail: A login is required\. \w/],
  ['/', ['--wait-for', 'p[['], /"p\[\[" is not a valid selector/],
])('%s %j is never a clean run', async (path, args, cause) => {
  const result = await runCli(['audit', app.url + path, '--format', 'json', ...args]);
  expect(result.lastLine).toMatch(cause);
  expect(result.code).toBe(2);
  expect(reportOf(result).errors).toHaveLength(1);
  expect(result.stdout + result.stderr).not.toContain('k3Jx9QpL');
});

describe.concurrent(
  'a run that breaks off reports what it gathered, prints no token and leaves nothing behind',
  () => {
    test.each([
      [
        'the journey throws',
        "await audit.stop(); throw new Error('Bad\\n' + token + ' at http://a.test/cb?code=1');",
        /failed at journey\.mjs:5: Bad .+ at http:\/\/a\.test\/cb$/,
      ],
      [
        'the journey leaves a rejection',
        'Promise.reject(new Error(token)); await new Promise(() => {});',
        /not handled/,
      ],
      [
        'the browser dies',
        "page.browser().process().kill('SIGKILL'); await page.title().catch(() => {}); throw new Error(token);",
        /browser closed or crashed/,
      ],
    ])('%s', (_name, code, cause) => expectBrokenOff(journeyThat(code), cause));

    // Alone, so that the page has loaded well within the time.
    test.sequential('the journey never ends', () =>
      expectBrokenOff(
        journeyThat('await new Promise(() => {});', '--timeout', '4000'),
        /did not end within 4000 ms/,
      ),
    );

    test.skipIf(process.platform === 'win32')('Ctrl-C', async () => {
      const cli = journeyThat('await new Promise(() => {});');
      await thisTest()
        .expect.poll(() => cli.output.stderr)
        .toMatch(/browser \d+/);
      cli.child.kill('SIGINT');
      await expectBrokenOff(cli, /Interrupted by SIGINT/);
    });
  },
);

// Alone, because it counts the tokens that the app issues.
test('off loopback, --active sends nothing until the origin is named', async () => {
  const origin = app.url.replace('127.0.0.1', 'shop.test');
  const cwd = scratch({
    'journey.mjs': 'export default ({ page }) => page.evaluate(async () => refresh(await logIn()));',
  });
  const toApp = '--browser-arg=--host-resolver-rules=MAP shop.test 127.0.0.1';
  const args = [
    'audit',
    origin,
    toApp,
    '--script',
    'journey.mjs',
    '--active',
    '--replay-wait',
    '0',
    '--format',
    'json',
  ];
  const before = app.issued.length;
  const refused = await runCli(args, { cwd });
  expect(refused.lastLine).toContain(`Allow it with --active-origin ${origin}`);
  expect(refused.code).toBe(2);
  // Two tokens for the login, and two for the app's own refresh.
  expect(app.issued.length - before).toBe(4);

  const allowed = await runCli([...args, '--active-origin', origin], { cwd });
  expect(reportOf(allowed).findings.map((finding) => finding.rule)).toContain('refresh-replay-accepted');
});

describe.concurrent('on the demo', () => {
  async function auditDemo(version, ...args) {
    const demo = await startDemo();
    afterTest(() => demo.close());
    return runCli(['audit', demo[version], '--script', resolve('demo/journey.mjs'), ...args]);
  }

  test('--active runs the checks after the journey', async () => {
    const result = await auditDemo('hardenedUrl', '--active', '--replay-wait', '0', '--format', 'json');
    const { activeChecks } = reportOf(result);
    expect(new Set(activeChecks.checks.map((check) => check.status))).toEqual(new Set(['passed']));
    expect(activeChecks.requests.length).toBeLessThanOrEqual(activeChecks.budget);
    expect(result.code).toBe(0);
  });

  test('SARIF points at files of the repository, and nothing active runs unasked', async () => {
    const { code, stdout } = await auditDemo('leakyUrl', '--format', 'sarif');
    const [{ results, properties }] = JSON.parse(stdout).runs;
    const { uri } = results.find((result) => result.ruleId === 'token-in-local-storage').locations[0]
      .physicalLocation.artifactLocation;
    expect(uri).toContain('demo/leaky/');
    expect(existsSync(uri)).toBe(true);
    expect(properties.activeChecks).toBeNull();
    expect(code).toBe(1);
  });
});
