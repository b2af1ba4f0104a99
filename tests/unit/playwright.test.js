import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { reportSchema } from '../../src/core/schema/report.ts';
import { extensionOptions } from '../../src/node/playwright/launch-options.ts';
import { mergeReports } from '../../src/node/playwright/merge.ts';
import { planOf } from '../../src/node/playwright/options.ts';
import { RunNotes } from '../../src/node/playwright/run-notes.ts';
import { finding, frame, LOGINS, report, token } from '../fixtures/format-report.js';
import { scratch } from '../support/scratch.js';

afterEach(() => vi.unstubAllEnvs());

describe('merging reports', () => {
  const merge = (...fields) => reportSchema.parse(mergeReports(fields.map(report)));
  const item = (status, fields) => ({
    checklist: [
      {
        id: 'access-token-in-memory',
        title: 'In memory',
        status,
        detail: `${status}.`,
        findingIds: [],
        ...fields,
      },
    ],
  });
  const gap = { coverage: [{ surface: 'localStorage', status: 'unwatched', reason: 'It crashed.' }] };

  test('one leak is one finding and one fix, with its line, its worst severity and all its tokens', () => {
    const found = finding({
      id: 'a',
      severity: 'high',
      stack: [],
      frame: undefined,
      count: 1,
      tokenIds: ['t1'],
    });
    const traced = finding({
      id: 'a',
      severity: 'medium',
      frame: frame({ line: 7 }),
      count: 2,
      tokenIds: ['t1'],
    });
    const { findings, fixes, tokens } = merge(
      { findings: [found], tokens: [token()] },
      { findings: [traced], tokens: [token()] },
    );
    expect(findings).toMatchObject([
      { severity: 'high', frame: { line: 7 }, count: 3, tokenIds: ['token-1', 'token-2'] },
    ]);
    expect(fixes).toMatchObject([{ severity: 'high', findingIds: ['a'] }]);
    expect(tokens.map(({ id, label }) => `${id} ${label}`)).toEqual([
      'token-1 refresh token 1',
      'token-2 refresh token 2',
    ]);
  });

  test('a finding that only one test accepts stays open, and its baseline entry is not stale', () => {
    const leak = finding({ id: 'a' });
    const entry = (id) => ({ id, rule: leak.rule, origin: leak.origin, location: id });
    const merged = merge(
      { accepted: [{ ...leak, reason: 'Known' }] },
      { findings: [leak] },
      { staleBaseline: [entry('a'), entry('b')] },
    );
    expect(merged).toMatchObject({ findings: [{ id: 'a' }], accepted: [], staleBaseline: [{ id: 'b' }] });
  });

  test.each([
    [['none', 'seen', 'refused'], 'seen'],
    [['none', 'refused'], 'refused'],
    [['none', 'none'], 'none'],
  ])('the logins %j make %s', (statuses, merged) => {
    expect(merge(...statuses.map((status) => ({ login: LOGINS[status] }))).login).toEqual(LOGINS[merged]);
  });

  test.each([
    ['a failure outweighs a pass', [item('passed'), item('failed')], 'failed'],
    ['evidence in one test is a pass', [item('not-exercised'), item('passed')], 'passed'],
    [
      'a gap in a logged-in test takes a pass back',
      [item('passed'), { ...item('not-exercised'), ...gap }],
      'not-exercised',
    ],
    [
      'a gap without a login does not',
      [item('passed'), { ...item('not-exercised'), ...gap, login: LOGINS.none }],
      'passed',
    ],
  ])('in the checklist, %s', (_, reports, status) => {
    expect(merge(...reports).checklist).toMatchObject([{ status }]);
  });

  test('a gap or an error in one test stays', () => {
    expect(merge({}, { ...gap, errors: ['Broke.'] })).toMatchObject({
      coverage: [{ status: 'partial', reason: 'In 1 of 2 audits: It crashed.' }],
      errors: ['Broke.'],
    });
  });
});

describe('launch options', () => {
  const installed = process.execPath;

  test("are added to the user's own", () => {
    expect(
      extensionOptions({ channel: 'msedge', args: ['--a'], ignoreDefaultArgs: ['--b'] }, installed),
    ).toEqual({
      args: ['--a', '--enable-unsafe-extension-debugging'],
      ignoreDefaultArgs: ['--b', '--disable-extensions'],
    });
    expect(
      extensionOptions({ executablePath: 'own', ignoreDefaultArgs: true }, installed).ignoreDefaultArgs,
    ).toBe(true);
  });

  test('swap the headless shell for a full browser', () => {
    vi.stubEnv('TOKENTRAIL_BROWSER', '');
    expect(extensionOptions({}, installed).channel).toBe('chromium');
    vi.stubEnv('CHROME_PATH', installed);
    vi.stubEnv('PUPPETEER_EXECUTABLE_PATH', '');
    expect(extensionOptions({ channel: 'chromium-headless-shell' }, 'missing')).toMatchObject({
      channel: undefined,
      executablePath: installed,
    });
  });
});

describe('use.tokentrail', () => {
  const worker = (tokentrail, files) => ({
    project: { use: { tokentrail } },
    config: { configFile: join(scratch(files), 'playwright.config.ts') },
  });

  test("a test's options lie over its project's, and those over the config file", async () => {
    const files = { 'tokentrail.config.json': { failOn: 'low', requireLogin: true, notTokens: ['a'] } };
    expect(await planOf(worker({ failOn: 'high' }, files), { notTokens: ['b'] })).toMatchObject({
      failOn: 'high',
      requireLogin: true,
      audit: { settings: { notTokens: ['a', 'b'] } },
    });
    expect(await planOf(worker({ off: true }), {})).toBeUndefined();
    expect(await planOf(worker({ off: true }), { off: false })).toMatchObject({ failOn: 'medium' });
  });

  test.each([
    ['off', 'such as { off: true }'],
    [{ failOn: 'severe' }, 'failOn'],
    [{ failon: 'high' }, 'Did you mean "failOn"'],
    [{ baseline: 'gone.json' }, 'gone.json: no such file'],
  ])('%j is refused', (options, message) => expect(planOf(worker(), options)).rejects.toThrow(message));
});

test('of workers that claim a leak at once, one wins, and a later project reads that', async () => {
  const setUp = { name: 'setup', dependencies: [], outputDir: scratch() };
  const app = { name: 'app', dependencies: ['setup'], outputDir: scratch() };
  const notesOf = (project) => new RunNotes({ project, config: { projects: [setUp, app] } });
  const winners = await Promise.all(
    ['a', 'b', 'c', 'd'].map((name) => notesOf(setUp).add('leak', 'id', name)),
  );
  expect(new Set(winners).size).toBe(1);
  expect(await notesOf(app).add('leak', 'id', 'late')).toBe(winners[0]);
});
