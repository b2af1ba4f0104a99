import { expect, test as setup } from 'tokentrail/playwright';

setup('logs in', async ({ page }) => {
  await page.goto(process.env.LOGIN_PATH ?? '/?keep=prefs&nameless');
  await page.fill('input', process.env.APP_PASSWORD);
  await page.click('button');
  await expect(page.locator('h1')).toHaveText('Welcome');
  await page.reload();
  await page.context().storageState({ path: 'state.json' });
});
