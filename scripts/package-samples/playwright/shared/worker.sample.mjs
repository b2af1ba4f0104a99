import { test as base } from 'tokentrail/playwright';
import { logIn } from './log-in.mjs';

const test = base.extend({
  storageState: ({ workerState }, use) => use(workerState),
  workerState: [
    async ({ browser }, use) => {
      const page = await browser.newPage({ storageState: undefined });
      await logIn(page, '/?keep=prefs');
      const state = await page.context().storageState();
      await page.close();
      await use(state);
    },
    { scope: 'worker' },
  ],
});

for (const name of ['first', 'second', 'third']) test(name, ({ page }) => page.goto('/'));
