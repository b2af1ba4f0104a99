import { existsSync } from 'node:fs';
import type { LaunchOptions } from '@playwright/test';
import { TokenTrailError } from '../errors.js';
import { findBrowser } from '../find-browser.js';

/** Playwright's default for headless runs is the headless shell, which runs no extensions. */
function fullBrowser({ channel, executablePath }: LaunchOptions, playwrightsOwn: string): LaunchOptions {
  if (executablePath || (channel && channel !== 'chromium-headless-shell')) return {};
  if (existsSync(playwrightsOwn) && !process.env.TOKENTRAIL_BROWSER) return { channel: 'chromium' };
  const found = findBrowser();
  if (found) return { channel: undefined, executablePath: found };
  throw new TokenTrailError(
    'no-browser',
    "TokenTrail needs a full Chromium, as Playwright's headless shell runs no extensions. " +
      'Run "npx playwright install chromium" without --only-shell, or name a browser in TOKENTRAIL_BROWSER.',
  );
}

/** What to lay over the user's launch options. `playwrightsOwn` is where Playwright installs its full Chromium. */
export function extensionOptions(options: LaunchOptions, playwrightsOwn: string): LaunchOptions {
  const { args = [], ignoreDefaultArgs } = options;
  return {
    ...fullBrowser(options, playwrightsOwn),
    args: [...args, '--enable-unsafe-extension-debugging'],
    ignoreDefaultArgs: ignoreDefaultArgs === true || [...(ignoreDefaultArgs || []), '--disable-extensions'],
  };
}
