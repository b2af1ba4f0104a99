import { expect, test } from 'tokentrail/playwright';

test.use({ tokentrail: { requireLogin: true } });

for (const name of ['first', 'second', 'third']) {
  test(name, async ({ page }) => {
    await page.goto('/');
    await expect(page.locator('h1')).toBeVisible();
  });
}

test('logs the token', async ({ page }) => {
  await page.goto('/');
  await expect(page.locator('h1')).toHaveText('Welcome');
  if (test.info().retry === 0) await page.evaluate('logToken()');
});
