import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { browserInstallers, ensureBrowser } from '../../scripts/setup/browser.mjs';
import { isInstalled } from '../../scripts/setup/dependencies.mjs';
import { checkNode } from '../../scripts/setup/commands.mjs';
import { hasDisplay, parseStartArguments } from '../../scripts/start/arguments.mjs';

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'tokentrail-setup-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), JSON.stringify(content));
  }
  return folder;
}

test('only a Node that can build is accepted', () => {
  for (const version of ['20.19.0', '22.12.0', '23.0.0', '24.1.0'])
    expect(() => checkNode(version)).not.toThrow();
  for (const version of ['18.20.8', '20.18.3', '21.7.3', '22.0.0', '22.11.0'])
    expect(() => checkNode(version)).toThrow(`this is ${version}`);
});

test('package.json asks for the same Node as Vite', () => {
  const enginesOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).engines.node;
  expect(enginesOf('.')).toBe(enginesOf('node_modules/vite'));
});

describe('dependencies', () => {
  const packages = {
    '': {},
    'node_modules/a': { version: '2.0.0' },
    'node_modules/b': { version: '1.0.0', optional: true },
  };

  test.each([
    ['are missing', {}, false],
    ['are stale', { 'node_modules/a/package.json': { version: '1.0.0' } }, false],
    ["lack only another platform's package", { 'node_modules/a/package.json': { version: '2.0.0' } }, true],
  ])('that %s', (_case, files, installed) => {
    expect(isInstalled(folderWith({ 'package-lock.json': { packages }, ...files }))).toBe(installed);
  });
});

describe('a browser', () => {
  const failing = (message) => () => Promise.reject(new Error(message));

  test('is not installed when there is one', async () => {
    const install = vi.fn();
    await ensureBrowser(() => '/bin/chrome', [install]);
    expect(install).not.toHaveBeenCalled();
  });

  test('comes from the next source when one fails', async () => {
    let path;
    await ensureBrowser(() => path, [failing('no package'), async () => (path = '/bin/chrome')]);
    expect(path).toBe('/bin/chrome');
  });

  test('for x64 is not downloaded on ARM Linux', async () => {
    const installers = browserInstallers({ platform: 'linux', arch: 'arm64' }, false);
    await expect(ensureBrowser(() => undefined, installers)).rejects.toThrow(
      /this is arm64.*chromium package/,
    );
  });

  test('that cannot be had is an error with each cause and a way out', async () => {
    await expect(ensureBrowser(() => undefined, [failing('no package'), failing('offline')])).rejects.toThrow(
      /no package; offline.*TOKENTRAIL_BROWSER/,
    );
  });
});

describe('npm start', () => {
  test.each([
    [[], { url: undefined, headless: false }],
    [['localhost:3000'], { url: 'http://localhost:3000/', headless: false }],
    [['--headless', 'https://a.test/b'], { url: 'https://a.test/b', headless: true, auditOptions: [] }],
    [['--format', 'json'], { url: undefined, headless: true, auditOptions: ['--format', 'json'] }],
  ])('reads %j', (args, expected) => {
    expect(parseStartArguments(args)).toMatchObject(expected);
  });

  test.each([
    [{}, 'linux', false],
    [{ DISPLAY: ':0' }, 'linux', true],
    [{ WAYLAND_DISPLAY: 'wayland-0' }, 'linux', true],
    [{}, 'darwin', true],
    [{ SSH_CONNECTION: 'yes' }, 'darwin', false],
    [{ CI: 'true' }, 'win32', false],
  ])('with %j on %s has a display: %s', (env, platform, expected) => {
    expect(hasDisplay(env, platform)).toBe(expected);
  });

  test('loads without node_modules, and refuses a bad URL before it installs anything', () => {
    const folder = folderWith({});
    cpSync('scripts', join(folder, 'scripts'), { recursive: true });
    const { status, stderr } = spawnSync(process.execPath, ['scripts/start.mjs', 'ftp://a.test'], {
      cwd: folder,
      encoding: 'utf8',
    });
    expect(status).toBe(2);
    expect(stderr).toMatch(/^tokentrail: "ftp:\/\/a.test" is not an http or https URL.*\n$/);
  });
});
