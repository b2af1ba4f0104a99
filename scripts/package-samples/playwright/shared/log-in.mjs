import { expect } from 'tokentrail/playwright';

export async function logIn(page, path) {
  await page.goto(new URL(path, process.env.APP_URL).href);
  await page.fill('input', process.env.APP_PASSWORD);
  await page.click('button');
  await expect(page.locator('h1')).toHaveText('Welcome');
}
