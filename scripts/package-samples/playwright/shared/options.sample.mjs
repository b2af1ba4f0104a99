import { chromium, test } from 'tokentrail/playwright';
import { logIn } from './log-in.mjs';

function withOptions(title, options, body) {
  test.describe(() => {
    test.use(options);
    test(title, body);
  });
}

const visit = ({ page }) => page.goto('/');
const leak = ({ page }) => logIn(page, '/?keep=auth');

withOptions('config', { tokentrail: { config: 'lenient.json' } }, leak);
withOptions('baseline', { tokentrail: { baseline: 'baseline.json' } }, leak);
withOptions('no script', { javaScriptEnabled: false }, visit);
withOptions('no login', { tokentrail: { requireLogin: true } }, visit);
withOptions('misspelt', { tokentrail: { failon: 'high' } }, visit);
withOptions('fake clock', {}, async ({ page }) => {
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  await leak({ page });
});
withOptions('persistent', {}, async () => {
  const context = await chromium.launchPersistentContext('');
  await leak({ page: context.pages()[0] });
  await context.close();
});
