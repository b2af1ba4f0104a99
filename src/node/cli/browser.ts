import { once } from 'node:events';
import { mkdtempSync, readlinkSync, rmdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Browser } from 'puppeteer-core';
import { launch } from '../launch.js';
import { within } from '../waiting.js';
import type { RunFlags } from './program.js';

const CLOSE_MS = 5_000;
/** At Puppeteer's 800 pixels, many apps fold their login link and user menu away. */
const DESKTOP = { width: 1366, height: 900 };

export interface OwnBrowser {
  launching: Promise<Browser>;
  /** Never rejects. A browser that does not end in time is killed as the process exits. */
  close(): Promise<void>;
}

/** Chromium keeps a socket in a folder of its own, which it removes only when it closes in order. */
function removeSocketFolder(profile: string): void {
  try {
    const folder = dirname(readlinkSync(join(profile, 'SingletonSocket')));
    for (const name of ['SingletonSocket', 'SingletonCookie']) rmSync(join(folder, name), { force: true });
    rmdirSync(folder);
  } catch {
    // There is none on Windows, or when the browser did not start.
  }
}

/** The profile holds whatever the app stored, so it is removed however the process ends. */
export function startBrowser({ browser, browserArg = [], headed, login, logout }: RunFlags): OwnBrowser {
  const hasProfile = browserArg.some((flag) => flag.startsWith('--user-data-dir'));
  const profile = hasProfile ? undefined : mkdtempSync(join(tmpdir(), 'tokentrail-profile-'));
  const killSwitch = new AbortController();
  process.on('exit', () => {
    killSwitch.abort();
    if (!profile) return;
    removeSocketFolder(profile);
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  });

  const launching = launch({
    executablePath: browser,
    args: browserArg,
    userDataDir: profile,
    signal: killSwitch.signal,
    handleSIGINT: false,
    handleSIGTERM: false,
    handleSIGHUP: false,
    ...((login || logout) && { defaultViewport: DESKTOP }),
    ...(headed && { headless: false, defaultViewport: null }),
  });

  async function end(): Promise<void> {
    const running = await launching;
    const child = running.process();
    if (!profile || !child || !running.connected) return running.close();
    // An orderly close would spend its time saving a profile that is about to be removed.
    const exited = once(child, 'exit');
    killSwitch.abort();
    await exited;
  }

  return {
    launching,
    close: () => within(CLOSE_MS, end(), () => new Error('too slow')).catch(() => undefined),
  };
}
