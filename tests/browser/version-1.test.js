import { expect, onTestFinished, test } from 'vitest';
import journey from '../../demo/journey.mjs';
import { startDemo } from '../../demo/server.ts';
import { OLD_BASELINE_FILE, oldBaseline } from '../fixtures/version-1/index.js';
import { useBrowser } from '../support/browser.js';

const chrome = useBrowser();

test('a baseline of release 0.1.0 accepts the same findings of the leaky demo', async () => {
  const demo = await startDemo();
  onTestFinished(() => demo.close());
  const { page, audit } = await chrome.audited({ baseline: OLD_BASELINE_FILE, replayWaitSeconds: 0 });
  await page.goto(demo.leakyUrl);
  await journey({ page, audit });
  await audit.runActiveChecks();
  const { accepted, staleBaseline, errors } = await audit.stop();

  const named = (list) => list.map(({ id, rule }) => `${rule} ${id}`).sort();
  expect(errors).toEqual([]);
  expect(staleBaseline).toEqual([]);
  expect(named(accepted)).toEqual(named(oldBaseline().entries));
});
