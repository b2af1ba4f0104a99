import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify, stripVTControlCharacters } from 'node:util';
import { afterAll, beforeAll } from 'vitest';
import { findBrowser } from './browser.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const run = promisify(execFile);

/** `npm run check:package` names a project in which npm has installed the package and Playwright. */
export const INSTALLED_IN = process.env.TOKENTRAIL_INSTALLED_IN;

/** Unpacks the tarball of the present build, and links this checkout's Playwright, so nothing is downloaded. */
async function install() {
  const folder = mkdtempSync(join(tmpdir(), 'tokentrail-playwright-'));
  await run('npm', ['pack', '--ignore-scripts', '--offline', '--pack-destination', folder], {
    cwd: ROOT,
    shell: process.platform === 'win32',
  });
  const [tarball] = readdirSync(folder);
  const modules = join(folder, 'node_modules');
  for (const name of ['tokentrail', '@playwright']) mkdirSync(join(modules, name), { recursive: true });
  await run('tar', ['-xzf', tarball, '-C', join(modules, 'tokentrail'), '--strip-components=1'], {
    cwd: folder,
  });
  symlinkSync(join(ROOT, 'node_modules/@playwright/test'), join(modules, '@playwright/test'), 'junction');
  return folder;
}

function testsOf({ suites = [], specs = [] }) {
  const own = specs.flatMap(({ title, tests }) => tests.map((test) => ({ title, ...test })));
  return [...own, ...suites.flatMap(testsOf)];
}

function describeTest({ title, status, results, annotations }) {
  const { attachments = [] } = results.at(-1) ?? {};
  const body = attachments.find(({ name }) => name === '_tokentrail')?.body;
  return {
    title,
    status: { expected: 'passed', unexpected: 'failed' }[status] ?? status,
    attempts: results.length,
    message: results.flatMap(({ errors }) => errors.map(({ message }) => message)).join('\n'),
    annotations,
    html: attachments.find(({ name }) => name === 'tokentrail')?.path,
    reports: body ? Object.values(JSON.parse(Buffer.from(body, 'base64')).reports) : [],
  };
}

/** Gives a function that runs Playwright Test on a folder of scripts/package-samples/playwright. */
export function usePlaywrightRunner(app) {
  let home;
  beforeAll(async () => void (home = INSTALLED_IN ?? (await install())));
  afterAll(() => INSTALLED_IN ?? rmSync(home, { recursive: true, force: true }));

  return async (sample, { args = [], env = {}, files = {} } = {}) => {
    const cwd = mkdtempSync(join(home, `${sample}-`));
    cpSync(join(ROOT, 'scripts/package-samples/playwright', sample), cwd, { recursive: true });
    // Playwright puts its results beside the nearest package.json.
    for (const [name, content] of Object.entries({ 'package.json': {}, ...files }))
      writeFileSync(join(cwd, name), JSON.stringify(content));
    const cli = join(home, 'node_modules/@playwright/test/cli.js');
    const variables = {
      ...process.env,
      TOKENTRAIL_BROWSER: findBrowser(),
      PLAYWRIGHT_JSON_OUTPUT_FILE: join(cwd, 'results.json'),
      APP_URL: app.url,
      APP_PASSWORD: app.password,
      ...env,
    };
    const {
      code = 0,
      stdout,
      stderr,
    } = await run(process.execPath, [cli, 'test', ...args], { cwd, env: variables }).catch((error) => error);
    const read = (path) => readFileSync(join(cwd, path), 'utf8');
    const output = stripVTControlCharacters(stdout + stderr);
    const tests = testsOf(JSON.parse(read('results.json'))).map(describeTest);
    const written = readdirSync(cwd, { recursive: true, withFileTypes: true })
      // The storage state is the project's own file, and holds its tokens.
      .filter((entry) => entry.isFile() && entry.name !== 'state.json')
      .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));
    return {
      code,
      output,
      read,
      tests: Object.fromEntries(tests.map((test) => [test.title, test])),
      statuses: Object.fromEntries(tests.map(({ title, status }) => [title, status])),
      /** All that the run printed or left on disk. */
      everything: [output, ...written, JSON.stringify(tests)].join('\n'),
    };
  };
}
