import { test } from 'tokentrail/playwright';
import { logIn } from './log-in.mjs';

let page;
test.beforeAll(async ({ browser }) => {
  page = await browser.newPage();
  await logIn(page, '/?keep=shared');
});
test.afterAll(() => page.close());

for (const name of ['first', 'second', 'third']) test(name, () => page.title());
