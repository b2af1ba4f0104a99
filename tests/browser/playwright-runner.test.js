import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createBaseline } from '../../src/core/baseline.ts';
import { reportSchema } from '../../src/core/schema/report.ts';
import { LOGGING_LINE, STORING_LINE, usePlaywrightApp } from '../support/playwright-app.js';
import { INSTALLED_IN, usePlaywrightRunner } from '../support/playwright-project.js';
import { valuesIn } from '../support/secrets.js';

const app = usePlaywrightApp();
const playwright = usePlaywrightRunner(app);

const placesIn = (reports, rule) =>
  reports.flatMap(({ findings }) =>
    findings.filter((each) => each.rule === rule).map(({ location }) => location),
  );
const failed = ({ tests }) => Object.values(tests).filter(({ status }) => status === 'failed');
const withSetUp = (options, { args, env } = {}) =>
  playwright('saved-login', { args, env: { SETUP_OPTIONS: JSON.stringify(options), ...env } });

test('CommonJS: a leak in any tab or context is seen, and fails its test with the fix and the line', async () => {
  const run = await playwright('commonjs');
  expect(run.statuses, run.output).toEqual({
    'keeps the token in memory': 'passed',
    'shows no web page': 'passed',
    'uses many tabs': 'passed',
    'is off': 'passed',
    leaks: 'failed',
  });
  const { leaks, 'keeps the token in memory': clean, 'uses many tabs': tabs } = run.tests;
  expect(leaks.message).toMatch(new RegExp(`localStorage[^]*app\\.js:${STORING_LINE}:[^]*Fix: `));
  expect(readFileSync(leaks.html, 'utf8')).toContain('token-in-local-storage');
  expect(clean.reports).toMatchObject([{ login: { status: 'seen' }, errors: [] }]);
  expect(placesIn(tabs.reports, 'token-in-session-storage')).toEqual(['tab', 'popup']);
  expect(tabs.reports[0].cookies.map(({ setBy }) => setBy)).toEqual([`${app.url}/early`, `${app.url}/early`]);
  expect(placesIn(tabs.reports, 'token-in-local-storage')).toEqual(['other']);
  for (const title of ['shows no web page', 'is off']) expect(run.tests[title].html).toBeUndefined();

  const merged = reportSchema.parse(JSON.parse(run.read('audit/report.json')));
  expect(placesIn([merged], 'token-in-local-storage')).toEqual(['other', 'auth']);
  expect(run.output).toContain('TokenTrail audited 3 of 5 tests.');
  expect(run.output, 'the steps of a test are its own').not.toMatch(/CDP/);
  expect(valuesIn(run.everything, app.secrets)).toEqual([]);
});

test('a saved login is reported once, and later tests still follow its token', async () => {
  const run = await withSetUp({ fails: 'run' });
  expect(run.statuses, run.output).toEqual({
    'logs in': 'passed',
    first: 'passed',
    second: 'passed',
    third: 'passed',
    'logs the token': 'failed',
  });
  const { 'logs in': setUp, 'logs the token': logging, first } = run.tests;
  expect(setUp.annotations[0].description).toContain(`app.js:${STORING_LINE}:`);
  expect(first.annotations).toMatchObject([{ description: expect.stringContaining('logs in') }]);
  expect(first.reports[0].login.status).toBe('resumed');
  // Its retry does not log the token.
  expect(logging.attempts).toBe(2);
  expect(logging.message).toContain(`app.js:${LOGGING_LINE}:`);
  expect(logging.message).not.toContain('localStorage');

  const { login, findings } = JSON.parse(run.read('tokentrail-report/report.json'));
  expect(login.status).toBe('seen');
  const { results } = JSON.parse(run.read('tokentrail-report/report.sarif')).runs[0];
  expect(results).toHaveLength(findings.length);
  expect(findings.filter(({ surface }) => surface === 'localStorage')).toMatchObject([
    { frame: { line: STORING_LINE } },
  ]);
  expect(valuesIn(run.everything, app.secrets)).toEqual([]);
});

test('tests without a page start no browser, Firefox is left alone, and the run says that it checked nothing', async () => {
  const run = await playwright('no-page');
  expect(run.code, run.output).toBe(0);
  expect(run.tests['calls the API']).toMatchObject({ status: 'passed', annotations: [], html: undefined });
  expect(run.tests['runs in Firefox'].annotations).toMatchObject([{ type: 'tokentrail: not audited' }]);
  expect(run.output).toContain('CHECKED NO SESSION');
  expect(run.output).toContain('1 test left out: TokenTrail runs in Chromium only');
});

describe.runIf(INSTALLED_IN)('in an installed package', () => {
  const clean = { args: ['--grep-invert', 'logs the token'] };

  test('a set-up that leaks fails with its line, on each attempt', async () => {
    const run = await withSetUp({});
    expect(failed(run), run.output).toMatchObject([{ title: 'logs in', attempts: 2 }]);
    expect(run.tests['logs in'].message).toMatch(new RegExp(`app\\.js:${STORING_LINE}:[^]*fails: 'run'`));
  });

  test.each(['/?keep=prefs&nameless', '/?cookie'])(
    "fails: 'run' fails the run and no test, after a login at %s",
    async (LOGIN_PATH) => {
      const run = await withSetUp({ fails: 'run' }, { ...clean, env: { LOGIN_PATH } });
      expect([run.code, failed(run)], run.output).toEqual([1, []]);
    },
  );

  test("fails: 'run' fails the test when the reporter is missing", async () => {
    const run = await withSetUp({ fails: 'run' }, { args: ['--reporter', 'json', '--retries', '0'] });
    expect(failed(run), run.output).toMatchObject([{ title: 'logs in' }]);
  });

  test('a leak that the set-up lets through fails one later test, with the line', async () => {
    const run = await withSetUp({ failOn: 'critical' }, clean);
    expect(failed(run), run.output).toMatchObject([
      { message: expect.stringContaining(`app.js:${STORING_LINE}:`) },
    ]);
  });

  test.each(['hooks', 'worker'])('a login that tests share through %s fails one of them', async (sample) => {
    const run = await playwright('shared', { args: [`${sample}.sample`] });
    expect(run.statuses, run.output).toEqual({ first: 'failed', second: 'passed', third: 'passed' });
    expect(run.tests.first.message).toContain(`app.js:${STORING_LINE}:`);
    expect(valuesIn(run.everything, app.secrets)).toEqual([]);
  });

  test('options, and contexts of other kinds', async () => {
    const reused = await playwright('shared', {
      args: ['reuse.sample'],
      env: { PW_TEST_REUSE_CONTEXT: '1' },
    });
    expect(reused.statuses, reused.output).toEqual({ clean: 'passed', leaks: 'failed' });
    const baseline = createBaseline(reused.tests.leaks.reports[0].findings);
    const files = { 'lenient.json': { failOn: 'critical' }, 'baseline.json': baseline };
    const { tests, output } = await playwright('shared', { args: ['options.sample'], files });
    expect(tests, output).toMatchObject({
      config: { status: 'passed', reports: [{ findings: [{ location: 'auth' }] }] },
      baseline: { status: 'passed', reports: [{ accepted: [{ location: 'auth' }] }] },
      'no script': { status: 'passed' },
      'no login': { status: 'failed', message: expect.stringContaining('A login is required') },
      misspelt: { status: 'failed', message: expect.stringContaining('failon') },
      'fake clock': { status: 'failed', message: expect.stringContaining(`app.js:${STORING_LINE}:`) },
      persistent: { status: 'failed', message: expect.stringContaining(`app.js:${STORING_LINE}:`) },
    });
  }, 120_000);

  test('the reporter can require a login', async () => {
    expect((await playwright('no-page', { env: { REQUIRE_LOGIN: '1' } })).code).toBe(1);
  });
});
