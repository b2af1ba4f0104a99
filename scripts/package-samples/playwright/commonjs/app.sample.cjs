const { expect, test } = require('tokentrail/playwright');

test.use({ launchOptions: { args: ['--js-flags=--expose-gc'] } });

async function logIn(page, path) {
  await page.goto(path);
  await page.fill('input', process.env.APP_PASSWORD);
  await page.click('button');
  await expect(page.locator('h1')).toHaveText('Welcome');
}

test('keeps the token in memory', async ({ page }) => {
  await logIn(page, '/');
  expect(await page.evaluate('typeof gc')).toBe('function');
});

test('shows no web page', async ({ page }) => {
  await page.setContent('<h1>Hello</h1>');
});

test.describe(() => {
  test.use({ tokentrail: { failOn: 'critical' } });

  test('uses many tabs', async ({ page, context, browser }) => {
    await page.goto('/');
    const second = await context.newPage();
    await second.goto('/early?tab');
    await second.close();
    const [popup] = await Promise.all([
      context.waitForEvent('page'),
      page.evaluate("open('/early?popup', '', 'noopener')"),
    ]);
    await popup.waitForSelector('h1');
    const other = await browser.newContext();
    await logIn(await other.newPage(), '/?keep=other');
    await other.close();
  });
});

test.describe(() => {
  test.use({ tokentrail: { off: true } });
  test('is off', ({ page }) => logIn(page, '/?keep=off'));
});

test('leaks', async ({ browser }) => {
  // Left open, so that Playwright would save a snapshot of the page with the token in it.
  await logIn(await browser.newPage(), '/?keep=auth&show');
});
