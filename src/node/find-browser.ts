import { accessSync, constants, readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { TokenTrailError } from './errors.js';

const VARIABLES = ['TOKENTRAIL_BROWSER', 'PUPPETEER_EXECUTABLE_PATH', 'CHROME_PATH'];
/** Google Chrome comes first: Ubuntu's AppArmor allows it a sandbox, but not a Chromium that was only unpacked. */
const CHROME_COMMANDS = ['google-chrome-stable', 'google-chrome'];
const OTHER_COMMANDS = ['chromium', 'chrome', 'chromium-browser'];
const MAC_TESTING_APP = 'Google Chrome for Testing.app/Contents/MacOS/Google Chrome for Testing';

/** Where `@puppeteer/browsers` keeps Chrome for Testing for this project. */
export function browserCacheDirectory(): string {
  return join(homedir(), '.cache', 'tokentrail');
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function onPath(command: string): string[] {
  const file = process.platform === 'win32' && !command.endsWith('.exe') ? `${command}.exe` : command;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, file));
}

function usualPlaces(app: 'Google Chrome' | 'Chromium'): string[] {
  if (process.platform === 'darwin') {
    return ['/', homedir()].map((root) => join(root, 'Applications', `${app}.app`, 'Contents', 'MacOS', app));
  }
  if (process.platform === 'win32') {
    const roots = ['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA'].flatMap(
      (name) => process.env[name] ?? [],
    );
    return roots.map((root) => join(root, ...app.split(' '), 'Application', 'chrome.exe'));
  }
  return [app === 'Chromium' ? '/snap/bin/chromium' : '/opt/google/chrome/chrome'];
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** Newest first. The layout is chrome/<platform>-<version>/chrome-<platform>/<program>. */
function cachedBuilds(cache: string): string[] {
  return entriesOf(join(cache, 'chrome'))
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .flatMap(entriesOf)
    .flatMap((folder) => ['chrome', 'chrome.exe', MAC_TESTING_APP].map((program) => join(folder, program)));
}

/** A browser is named by its path or by its command. */
function placesOf(browser: string): string[] {
  return [resolve(browser), ...(/[\\/]/.test(browser) ? [] : onPath(browser))];
}

function named(browser: string, namedBy: string): string {
  const found = placesOf(browser).find(isExecutable);
  if (found) return found;
  throw new TokenTrailError(
    'no-browser',
    `No browser at ${browser}${namedBy}: it is not an executable file.`,
  );
}

/**
 * The path of a Chrome or Chromium, or undefined when the machine has none. A browser that is named,
 * here or in one of VARIABLES, must exist: using another one instead would hide the mistake.
 */
export function findBrowser(preferred?: string): string | undefined {
  if (preferred) return named(preferred, '');
  for (const variable of VARIABLES) {
    const browser = process.env[variable];
    if (browser) return named(browser, ` (from ${variable})`);
  }
  const installed = [
    // CI images and Karma set this one for their own use, so a stale value is skipped.
    ...(process.env.CHROME_BIN ? placesOf(process.env.CHROME_BIN) : []),
    ...CHROME_COMMANDS.flatMap(onPath),
    ...usualPlaces('Google Chrome'),
    ...OTHER_COMMANDS.flatMap(onPath),
    ...usualPlaces('Chromium'),
  ];
  return (
    installed.find(isExecutable) ??
    [browserCacheDirectory(), join(homedir(), '.cache', 'puppeteer')].flatMap(cachedBuilds).find(isExecutable)
  );
}
