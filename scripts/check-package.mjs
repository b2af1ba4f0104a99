// Installs the package into empty folders, from its tarball and from a git URL, and uses it as a
// project would. It needs the npm registry and a browser, so it is not part of `npm test`.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runnerImport } from 'vite';
import { main, npmStep, ROOT, run, say, step } from './setup/commands.mjs';

const TOOLS = [
  'jest@30',
  '@types/jest@30',
  'vitest@4',
  'typescript@5',
  '@types/node@20',
  'eslint@9',
  '@playwright/test@1',
];
const workspace = mkdtempSync(join(tmpdir(), 'tokentrail-package-'));

async function install(title, ...packages) {
  const cwd = mkdtempSync(join(workspace, 'project-'));
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  await npmStep(`Installing from ${title}`, ['install', '--no-audit', '--no-fund', ...packages], cwd);
  cpSync(join(ROOT, 'scripts', 'package-samples'), cwd, { recursive: true });
  cpSync(join(ROOT, 'demo', 'journey.mjs'), join(cwd, 'journey.mjs'));
  return cwd;
}

async function checkCliAndApi(cwd, demo, env) {
  const options = { cwd, stdio: ['ignore', 'pipe', 'pipe'], shell: process.platform === 'win32' };
  const tokentrail = (...args) => run(join(cwd, 'node_modules', '.bin', 'tokentrail'), args, options);

  say('Auditing with the CLI…');
  const outputs = ['--output', 'audit.json', '--output', 'audit.html', '--output', 'audit.sarif'];
  const leaky = await tokentrail('audit', demo.leakyUrl, '--script', 'journey.mjs', ...outputs);
  assert.equal(leaky.code, 1, leaky.output);
  for (const file of ['audit.json', 'audit.html', 'audit.sarif']) {
    assert.match(readFileSync(join(cwd, file), 'utf8'), /token-in-local-storage/);
  }
  const hardened = await tokentrail('audit', demo.hardenedUrl, '--script', 'journey.mjs');
  assert.equal(hardened.code, 0, hardened.output);

  const folder = (await tokentrail('extension-path')).output.trim();
  assert.ok(folder.includes('node_modules') && existsSync(join(folder, 'manifest.json')), folder);
  await step('Auditing with the API', process.execPath, ['api.mjs'], { cwd, env });
}

/** The same file runs in `npm test`, with fewer cases and on an unpacked tarball. */
function checkPlaywright(project) {
  const args = [
    join('node_modules', 'vitest', 'vitest.mjs'),
    'run',
    'tests/browser/playwright-runner.test.js',
  ];
  const env = { ...process.env, TOKENTRAIL_INSTALLED_IN: project };
  return step('Testing with Playwright Test', process.execPath, args, { cwd: ROOT, env });
}

async function checkTools(cwd, env) {
  const tool = (title, path, ...args) =>
    step(title, process.execPath, [join('node_modules', path), ...args], { cwd, env });
  await tool('Testing with Jest', 'jest/bin/jest.js', '--testMatch', '**/jest.sample.cjs');
  cpSync(join(cwd, 'vitest.sample.mjs'), join(cwd, 'leaks.test.mjs'));
  await tool('Testing with Vitest', 'vitest/vitest.mjs', 'run');
  await tool('Loading the ESLint plugin', 'eslint/bin/eslint.js', '--config', 'eslint.sample.mjs', 'api.mjs');
  const samples = {
    'types.mts': 'types.mts.txt',
    'types.cts': 'types.cts.txt',
    'playwright.mts': 'playwright-types.txt',
    'playwright.cts': 'playwright-types.txt',
  };
  for (const [file, sample] of Object.entries(samples)) {
    cpSync(join(cwd, sample), join(cwd, file));
    await tool(
      `Checking ${file}`,
      'typescript/bin/tsc',
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--module',
      'node16',
      file,
    );
  }
}

await main(async () => {
  const { module } = await runnerImport(join(ROOT, 'demo', 'server.ts'), { configFile: false, root: ROOT });
  const demo = await module.startDemo();
  const env = { ...process.env, APP_URL: demo.leakyUrl };
  try {
    await npmStep('Packing', ['pack', '--pack-destination', workspace]);
    const tarball = join(workspace, readdirSync(workspace)[0]);
    const fromTarball = await install('the tarball', tarball);
    await npmStep('Installing test tools', ['install', '--no-audit', '--no-fund', ...TOOLS], fromTarball);
    // This installs the last commit, not the working tree.
    const fromGit = await install('a git URL', `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`);

    for (const project of [fromTarball, fromGit]) await checkCliAndApi(project, demo, env);
    await checkTools(fromTarball, env);
    await checkPlaywright(fromTarball);
    say('The package works from the tarball and from a git URL.');
    return 0;
  } finally {
    await demo.close();
    rmSync(workspace, { recursive: true, force: true });
  }
});
