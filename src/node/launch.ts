import type { Browser, LaunchOptions } from 'puppeteer-core';
import { intercept } from './drivers/intercept.js';
import { puppeteerDriver } from './drivers/puppeteer.js';
import { TokenTrailError } from './errors.js';
import { extensionIn } from './extension.js';
import { findBrowser } from './find-browser.js';
import { explainLaunchFailure, howToGetBrowser } from './launch-failure.js';
import { ProcessOutput } from './process-output.js';

const QUIET_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-sync',
  '--no-default-browser-check',
  '--no-first-run',
  '--no-pings',
  '--disable-features=AutofillServerCommunication,NetworkTimeServiceQuerying',
];

/** Chrome draws parts of each window as web pages, which costs a third of a short audit where nobody sees them. */
const HEADLESS_FLAGS = [
  '--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,InitialWebUI,WebUIReloadButton',
];

function requireBrowser(preferred: string | undefined): string {
  const found = findBrowser(preferred);
  if (found) return found;
  throw new TokenTrailError(
    'no-browser',
    `No Chrome or Chromium was found. Name one with --browser or TOKENTRAIL_BROWSER, or ${howToGetBrowser()}`,
  );
}

/** Starts a browser, headless by default, with the extension loaded. Takes Puppeteer's launch options. */
export async function launch(options: LaunchOptions = {}): Promise<Browser> {
  const { args = [], channel, executablePath, enableExtensions } = options;
  const path = channel && !executablePath ? undefined : requireBrowser(executablePath);
  if (options.headless === 'shell') {
    throw new TokenTrailError('bad-input', 'The headless shell cannot run extensions; use headless: true.');
  }
  // Loaded here, so that commands which need no browser start fast.
  const puppeteer = await import('puppeteer-core');

  const output = new ProcessOutput();
  let browser: Browser;
  try {
    browser = await output.record(() =>
      puppeteer.launch({
        pipe: options.debuggingPort === undefined,
        ...options,
        executablePath: path,
        enableExtensions: true,
        // Chromium refuses to start as root with its sandbox.
        args: [
          ...QUIET_FLAGS,
          ...(options.headless === false ? [] : HEADLESS_FLAGS),
          ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
          ...args,
        ],
      }),
    );
  } catch (cause) {
    const problem = explainLaunchFailure(cause, await output.ending());
    const message = `The browser (${path ?? channel}) did not start: ${problem}`;
    throw new TokenTrailError('launch-failed', message, { cause });
  }

  try {
    // Puppeteer would not wait for these.
    const others = Array.isArray(enableExtensions) ? enableExtensions : [];
    for (const folder of others) await browser.installExtension(folder);
    const extension = extensionIn(puppeteerDriver(browser));
    await extension.prepare();
    // By the time of startAudit(), a parallel test may have closed its context.
    intercept(browser, 'createBrowserContext', async (create, ...args) => {
      const [context] = await Promise.all([create(...args), extension.decoys.renew()]);
      return context;
    });
    return browser;
  } catch (error) {
    await browser.close();
    throw error;
  }
}
