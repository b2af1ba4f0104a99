import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'unit',
          include: ['tests/unit/**/*.test.{js,ts,tsx}'],
          setupFiles: ['tests/support/seed.js', 'tests/support/track-tests.js'],
          testTimeout: 20_000,
          maxWorkers: '100%',
          isolate: false,
        },
      },
      {
        test: {
          name: 'browser',
          include: ['tests/{browser,sdks}/**/*.test.{js,ts}'],
          exclude: ['**/node_modules/**'],
          setupFiles: ['tests/support/track-tests.js'],
          // One browser at a time: a starved Chromium makes waits time out.
          fileParallelism: false,
          testTimeout: 60_000,
          hookTimeout: 120_000,
          expect: { poll: { timeout: 15_000, interval: 25 } },
        },
      },
    ],
  },
});
