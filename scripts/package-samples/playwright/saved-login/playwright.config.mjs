import { defineConfig } from '@playwright/test';

export default defineConfig({
  workers: 2,
  retries: 1,
  fullyParallel: true,
  reporter: [['list'], ['json'], ['tokentrail/playwright/reporter']],
  use: { baseURL: process.env.APP_URL },
  projects: [
    {
      name: 'setup',
      testMatch: 'login.setup.mjs',
      use: { tokentrail: JSON.parse(process.env.SETUP_OPTIONS) },
    },
    {
      name: 'app',
      testMatch: 'app.sample.mjs',
      dependencies: ['setup'],
      use: { storageState: 'state.json' },
    },
  ],
});
