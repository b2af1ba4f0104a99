import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { RULE_IDS } from '../../src/core/schema/terms.ts';
import { planOutputs } from '../../src/node/cli/outputs.ts';
import { parseUrl } from '../../src/node/cli/plan.ts';
import { findBrowser } from '../../src/node/find-browser.ts';
import { sourceLocator } from '../../src/node/locate-source.ts';
import { withoutUrlSecrets } from '../../src/node/masking.ts';
import { parseStartArguments } from '../../scripts/start/arguments.mjs';
import { finding, report } from '../fixtures/format-report.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const URL = 'http://localhost:3000';
// No test here may start a browser.
const env = { TOKENTRAIL_BROWSER: './no-browser', TOKENTRAIL_PASSWORD: '' };

test.each([
  [['audit'], "missing required argument 'url'"],
  [['audti', URL], 'Did you mean audit?'],
  [['audit', URL, '--fromat', 'json'], 'Did you mean --format?'],
  [['audit', URL, '--format', 'pdf'], 'Allowed choices are text, json'],
  [['audit', URL, '--fail-on', 'severe'], 'Allowed choices are critical'],
  [['audit', URL, '--timeout', '5s'], 'Expected a number of milliseconds'],
  [['audit', URL, '--script', ''], 'It is empty'],
  [['audit', 'ftp://localhost/app'], 'is not an http or https URL'],
  [['audit', URL, '--format', 'json', '--format', 'sarif'], 'Only one report can go to stdout'],
  [['audit', URL, '--output', '.'], 'Cannot write .: it is a folder'],
  [['audit', URL, '--config', 'good.json', '--output', 'good.json'], 'already uses that file'],
  [['audit', URL, '--config', 'bad.json'], 'Did you mean "rules"?'],
  [['audit', URL, '--script', 'absent.mjs'], 'Cannot load the journey absent.mjs: no such file'],
  [['audit', URL, '--script', 'named.mjs'], 'default export must be a function'],
  [['audit', URL, '--script', 'exits.mjs'], 'The process ended before the audit did'],
  [['audit', URL, '--replay-wait', '1'], '--replay-wait has no effect without --active'],
  [['audit', URL, '--active', '--active-origin', 'https://*.example.com'], 'one exact origin'],
  [['audit', URL, '--login'], "needs a test account's password in TOKENTRAIL_PASSWORD"],
  [['audit', '--logout', URL], 'Put the URL before --logout'],
  [['audit', URL, '--screenshot', 'a.png'], '--screenshot has no effect without --login or --logout'],
  [['audit', URL, '--script', 'good.json'], 'Bad recording good.json: it has no list of "steps"'],
  [['audit', URL], 'No browser at ./no-browser (from TOKENTRAIL_BROWSER)'],
  [['audit', URL, '--browser', process.execPath], 'did not start'],
  [['baseline'], 'Give either a URL or --from'],
  [['baseline', '--from', 'good.json'], 'not a JSON report'],
  [['rules', 'token-in-indexdb'], 'Did you mean "token-in-indexeddb"?'],
])('%j exits 2 with one line', async (args, cause) => {
  const cwd = scratch({
    'good.json': {},
    'bad.json': { rule: {} },
    'named.mjs': 'export const run = 1;',
    'exits.mjs': 'process.exit(0);',
  });
  const { code, stdout, stderr } = await runCli(args, { cwd, env });
  expect(stderr).toMatch(/^tokentrail: [^\n]+\n$/);
  expect(stderr).toContain(cause);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
});

test('a run that cannot start replaces the report of an earlier one', async () => {
  const cwd = scratch({ 'audit.json': report() });
  await runCli(['audit', `${URL}/?code=secret`, '--output', 'audit.json'], { cwd, env });
  const written = report(JSON.parse(readFileSync(join(cwd, 'audit.json'), 'utf8')));
  expect(written).toMatchObject({ url: `${URL}/`, errors: [expect.stringContaining('No browser')] });
  expect(new Set(written.coverage.map((each) => each.status))).toEqual(new Set(['unwatched']));
});

describe('the secret of a link is not printed', () => {
  const secret = 'k3Jx9QpL0vTz7WmB2cYd';
  test.each([
    [['audit', `${URL}/reset/${secret}`, '--format', 'json'], `${URL}/reset/[hidden]`],
    [['audit', `ftp://localhost/reset/${secret}`], 'ftp://localhost/reset/[hidden]'],
    [['audit', `app/reset/${secret}`], 'app/reset/[hidden]'],
    [[`app.test/reset/${secret}?code=${secret}`], "unknown command 'app.test/reset/[hidden]'"],
    [['audit', URL, '--script', `${URL}/${secret}`], `${URL}/[hidden]`],
  ])('by %j', async (args, shown) => {
    const { stdout, stderr } = await runCli(args, { env });
    expect(stdout + stderr).toContain(shown);
    expect(stdout + stderr).not.toContain(secret);
  });

  test('by npm start', () => {
    expect(() => parseStartArguments([`ftp://me:pw@host/reset/${secret}`])).toThrow('"ftp://host/…" is not');
  });
});

test('npm start does not choose plain HTTP for a login', () => {
  expect(parseUrl(parseStartArguments(['app.example.com', '--login']).url).protocol).toBe('https:');
});

test('a flag takes a keyword in another letter case, or with spaces around it', async () => {
  const { stdout } = await runCli(['audit', URL, '--format', ' JSON ', '--fail-on', 'LOW'], { env });
  expect(JSON.parse(stdout).errors).toEqual([expect.stringContaining('No browser')]);
});

test('rules lists every rule and explains one', async () => {
  const { stdout } = await runCli(['rules']);
  for (const id of RULE_IDS) expect(stdout).toContain(`  ${id} `);
  expect((await runCli(['rules', 'token-broadcast'])).stdout).toMatch(
    /Raised when[^]+BroadcastChannel[^]+Fix/,
  );
  expect(JSON.parse((await runCli(['rules', '--json'])).stdout)).toHaveLength(RULE_IDS.length);
});

test('extension-path prints the folder that the zip holds', async () => {
  const manifest = readFileSync(join((await runCli(['extension-path'])).stdout.trim(), 'manifest.json'));
  const zip = join(scratch(), 'extension.zip');
  execFileSync(process.execPath, ['scripts/zip.mjs', zip]);
  const files = unzipSync(readFileSync(zip));
  expect(Buffer.from(files['manifest.json'])).toEqual(manifest);
  expect(Object.keys(files)).toContain(JSON.parse(manifest).background.service_worker);
});

describe('baseline --from', () => {
  const entry = (id, reason) => ({
    id,
    rule: 'token-in-local-storage',
    origin: URL,
    location: 'auth',
    reason,
  });

  test("rewrites the config's baseline, keeping reasons and dropping what is fixed", async () => {
    const cwd = scratch({
      'tokentrail.config.json': { baseline: 'ci/known.json' },
      'ci/known.json': { version: 1, entries: [entry('kept', 'Ours'), entry('fixed', 'Gone')] },
      'report.json': report({ findings: [finding({ id: 'kept' }), finding({ id: 'new' })] }),
    });
    const { code, stderr } = await runCli(['baseline', '--from', 'report.json', '--reason', 'Later'], {
      cwd,
    });
    expect(code).toBe(0);
    expect(stderr).toContain('2 entries: 1 new, 1 removed');
    expect(JSON.parse(readFileSync(join(cwd, 'ci/known.json'), 'utf8')).entries).toEqual([
      entry('kept', 'Ours'),
      entry('new', 'Later'),
    ]);
  });

  test('is not emptied by an audit that saw no login', async () => {
    const known = { version: 1, entries: [entry('kept', 'Ours')] };
    const cwd = scratch({ 'tokentrail.baseline.json': known, 'report.json': report() });
    expect(await runCli(['baseline', '--from', 'report.json'], { cwd })).toMatchObject({
      code: 2,
      lastLine: expect.stringContaining('saw no token'),
    });
    expect(JSON.parse(readFileSync(join(cwd, 'tokentrail.baseline.json'), 'utf8'))).toEqual(known);
  });

  test.each([
    ['refused', 2],
    ['none', 2],
    ['resumed', 0],
    ['seen', 0],
  ])('with --require-login, a login that is %s exits %i', async (status, exitCode) => {
    const cwd = scratch({ 'report.json': report({ login: { status, summary: 'Seen.', advice: 'Do.' } }) });
    const { code, stderr } = await runCli(['baseline', '--from', 'report.json', '--require-login'], { cwd });
    expect(code).toBe(exitCode);
    expect(stderr.includes('A login is required. Seen. Do.')).toBe(exitCode === 2);
    expect(existsSync(join(cwd, 'tokentrail.baseline.json'))).toBe(exitCode === 0);
  });

  test('writes nothing from a broken run, or over a file that it cannot read', async () => {
    const cwd = scratch({
      'broken.json': report({ errors: ['Lost.'] }),
      'sound.json': report(),
      'notes.json': '{ oops',
    });
    expect((await runCli(['baseline', '--from', 'broken.json'], { cwd })).code).toBe(2);
    expect(existsSync(join(cwd, 'tokentrail.baseline.json'))).toBe(false);
    expect((await runCli(['baseline', '--from', 'sound.json', '--output', 'notes.json'], { cwd })).code).toBe(
      2,
    );
    expect(readFileSync(join(cwd, 'notes.json'), 'utf8')).toBe('{ oops');
  });
});

test.each([
  ['', 'text>'],
  ['json', 'json>'],
  ['>a.sarif.json >b.md >c', 'sarif>a.sarif.json markdown>b.md text>c'],
  ['>a.txt json', 'json>a.txt'],
  ['text sarif >a html >b', 'text> sarif>a html>b'],
  ['json junit >a.json >b.xml', 'json>a.json junit>b.xml'],
  ['text json >a.json >b.html', 'text> json>a.json html>b.html'],
  ['json >- >b.xml', 'json> junit>b.xml'],
])('formats and >outputs "%s" pair up', (given, expected) => {
  const flags = given
    .split(' ')
    .filter(Boolean)
    .map((word) => (word.startsWith('>') ? { file: word.slice(1) } : { format: word }));
  expect(
    planOutputs(flags)
      .map(({ format, file = '' }) => `${format}>${file}`)
      .join(' '),
  ).toBe(expected);
});

test.each([
  ['localhost:3000/a', 'http://localhost:3000/a'],
  ['[::1]:80', 'http://[::1]/'],
  ['app.example.com', 'https://app.example.com/'],
  ['localhost.example.com:8443', 'https://localhost.example.com:8443/'],
])('the address %s is %s', (input, href) => expect(parseUrl(input).href).toBe(href));

test('URLs in a message lose credentials, query and fragment', () => {
  expect(withoutUrlSecrets('at https://me:pw@a.example/@x?t=1 and wss://b.example/#t=2 end')).toBe(
    'at https://a.example/@x and wss://b.example/ end',
  );
});

test('a source path is found from the root of the repository', () => {
  const root = scratch({
    'web/src/auth.ts': '',
    'web/public/sw.js': '',
    'web/index.js': '',
    'admin/lib/db.ts': '',
    'a/x/y.ts': '',
    'b/x/y.ts': '',
  });
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
  ])
    execFileSync('git', args, { cwd: root });
  const locate = (path) => sourceLocator(join(root, 'web'))(path.split('/'));
  expect(['@fs/ci/web/src/auth.ts', 'sw.js', 'lib/db.ts'].map(locate)).toEqual([
    'web/src/auth.ts',
    'web/public/sw.js',
    'admin/lib/db.ts',
  ]);
  expect(['x/y.ts', 'node_modules/sdk/src/auth.ts', 'assets/index.js'].map(locate)).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

describe.skipIf(process.platform === 'win32')('findBrowser', () => {
  afterEach(() => vi.unstubAllEnvs());
  const installed = ['/opt/google/chrome/chrome', '/snap/bin/chromium', '/Applications'].some(existsSync);

  function machine() {
    const cached = (version) => `.cache/tokentrail/chrome/linux-${version}/chrome-linux64/chrome`;
    const names = ['bin/chromium', 'mine', 'from-env', cached('99.0.1'), cached('156.0.1')];
    const home = scratch(Object.fromEntries(names.map((name) => [name, ''])));
    for (const name of names) chmodSync(join(home, name), 0o755);
    for (const name of [
      'TOKENTRAIL_BROWSER',
      'PUPPETEER_EXECUTABLE_PATH',
      'CHROME_PATH',
      'CHROME_BIN',
      'PATH',
    ])
      vi.stubEnv(name, '');
    vi.stubEnv('HOME', home);
    return names.map((name) => join(home, name));
  }

  test('prefers the option, then the environment, then PATH', () => {
    const [onPath, mine, fromEnv] = machine();
    vi.stubEnv('PATH', join(onPath, '..'));
    if (!installed) expect(findBrowser()).toBe(onPath);
    vi.stubEnv('CHROME_PATH', fromEnv);
    expect([findBrowser(), findBrowser(mine), findBrowser('chromium')]).toEqual([fromEnv, mine, onPath]);
  });

  test('prefers CHROME_BIN, unless it is stale, and then Google Chrome to Chromium', () => {
    const [chromium, , fromEnv] = machine();
    const chrome = join(scratch({ 'google-chrome': '' }), 'google-chrome');
    chmodSync(chrome, 0o755);
    vi.stubEnv('PATH', `${join(chromium, '..')}:${join(chrome, '..')}`);
    expect(findBrowser()).toBe(chrome);
    vi.stubEnv('CHROME_BIN', fromEnv);
    expect(findBrowser()).toBe(fromEnv);
    vi.stubEnv('CHROME_BIN', `${fromEnv}-removed`);
    expect(findBrowser()).toBe(chrome);
  });

  test.skipIf(installed)('falls back on the newest cached build', () => {
    const newest = machine().at(-1);
    expect(findBrowser()).toBe(newest);
    vi.stubEnv('HOME', scratch());
    expect(findBrowser()).toBeUndefined();
  });
});
