export default {
  testMatch: '*.sample.mjs',
  workers: 1,
  reporter: [['list'], ['json'], ['tokentrail/playwright/reporter']],
  use: { baseURL: process.env.APP_URL },
};
