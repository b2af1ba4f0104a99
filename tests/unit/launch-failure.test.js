import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { howToGetBrowser } from '../../src/node/launch-failure.ts';
import { launch } from '../../src/node/launch.ts';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

/** A program that writes these lines and exits. */
function dyingBrowser(lines, code = 1) {
  const script = `#!/bin/sh\ncat >&2 <<'END'\n${lines.join('\n')}\nEND\nexit ${code}\n`;
  const executablePath = join(scratch({ browser: script }), 'browser');
  chmodSync(executablePath, 0o755);
  return executablePath;
}

async function failureOf(lines, code) {
  const error = await launch({ executablePath: dyingBrowser(lines, code) }).catch((thrown) => thrown);
  expect(error.code).toBe('launch-failed');
  return error.message;
}

describe.skipIf(process.platform === 'win32')('a browser that does not start', () => {
  const crashDump = Array.from({ length: 40 }, (_, index) => `#${index} 0x55d0 <unknown>`);

  test.each([
    ['No usable sandbox! Update your kernel', '--browser-arg=--no-sandbox'],
    ['Missing X server or $DISPLAY', 'xvfb-run'],
    ['error while loading shared libraries: libnss3.so', 'Install that library'],
    ['Check failed: something new', 'TOKENTRAIL_BROWSER'],
  ])('is quoted saying "%s", with a remedy', async (words, remedy) => {
    const message = await failureOf(['noise', `[7:7:0101/120000.1:FATAL:main.cc(9)] ${words}`, ...crashDump]);
    expect(message).toContain(`It said: "${words}".`);
    expect(message).toContain(remedy);
    expect(message).not.toContain('\n');
  });

  test('leaves room for the remedy in the CLI, however much it says', async () => {
    const browser = dyingBrowser([`No usable sandbox! ${'If this is so, read more '.repeat(40)}`]);
    const { code, stderr } = await runCli(['audit', 'http://localhost:3000', '--browser', browser]);
    expect(stderr).toMatch(/It said: "No usable sandbox! …".*--no-sandbox\.\n$/);
    expect(code).toBe(2);
  });

  test('is not confused with one that starts beside it', async () => {
    const [first, second] = await Promise.all([failureOf(['one'], 3), failureOf(['a', 'b', 'c', 'd'], 4)]);
    expect(first).toContain('exit code 3. It said: "one".');
    expect(second).toContain('exit code 4. It said: "b c d".');
  });

  test('has its exit code shown when it says nothing', async () => {
    expect(await failureOf([], 9)).toMatch(/did not start: it ended with exit code 9\. Check/);
  });
});

test('ARM Linux is not told to download an x64 browser', () => {
  expect(howToGetBrowser({ platform: 'linux', arch: 'arm64' })).toContain('chromium package');
  expect(howToGetBrowser({ platform: 'darwin', arch: 'arm64' })).toContain('@puppeteer/browsers');
});
