export default {
  testMatch: '*.sample.mjs',
  workers: 1,
  reporter: [['json'], ['tokentrail/playwright/reporter', { requireLogin: 'REQUIRE_LOGIN' in process.env }]],
  use: { launchOptions: { executablePath: 'no-such-browser' } },
  projects: [
    { name: 'chromium', grep: /API/ },
    { name: 'firefox', grep: /Firefox/, use: { browserName: 'firefox' } },
  ],
};
