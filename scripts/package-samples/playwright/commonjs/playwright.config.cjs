module.exports = {
  testMatch: '*.sample.cjs',
  workers: 1,
  reporter: [
    ['list', { printSteps: true }],
    ['json'],
    ['tokentrail/playwright/reporter', { outputFolder: 'audit' }],
  ],
  use: { baseURL: process.env.APP_URL },
};
