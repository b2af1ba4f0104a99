import { afterAll, beforeAll } from 'vitest';
import { launch, startAudit } from '../../dist/node/index.js';
import { afterTest } from './this-test.js';

export * from '../../dist/node/index.js';

/**
 * One browser for the test file. `audited(options?)` gives `{ page, audit, context }` in a fresh
 * browser context, and `newContext()` a bare context; both are cleaned up after the test.
 * `browser` is there once the tests run, so do not destructure it at the top of the file.
 */
export function useBrowser(launchOptions) {
  let browser;

  beforeAll(async () => {
    browser = await launch(typeof launchOptions === 'function' ? await launchOptions() : launchOptions);
  });
  afterAll(() => browser?.close());

  async function newContext() {
    const context = await browser.createBrowserContext();
    afterTest(() => Promise.allSettled([context.close()]));
    return context;
  }

  async function audited(options) {
    const context = await newContext();
    const page = await context.newPage();
    const audit = await startAudit(page, options);
    afterTest(() => Promise.allSettled([audit.stop()]));
    return { page, audit, context };
  }

  return {
    audited,
    newContext,
    get browser() {
      return browser;
    },
  };
}
