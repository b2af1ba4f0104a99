// Makes docs/images/panel.png: the real panel on the leaky demo. Run `npm run build` first.
// Given a folder, it instead saves there every view at three widths in both themes, to look over a change.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runnerImport } from 'vite';
import { logIn, refresh } from '../demo/journey.mjs';
import { launch } from '../dist/node/index.js';
import { DEVTOOLS_LAUNCH, openPanel } from '../tests/support/devtools.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const folder = process.argv[2];

async function show(panel, view, words) {
  await panel.click(`#tab-${view}`);
  if (!words) return;
  await panel.locator(`::-p-xpath(//*[@role="option"][contains(., "${words}")])`).click();
  await panel.waitForSelector('.pane');
}

async function saveEveryView({ panel, resize, setTheme, screenshot }) {
  const picks = { fixes: 'on the cookie', findings: 'localStorage', trail: 'Stored in', tokens: 'token' };
  await mkdir(folder, { recursive: true });
  for (const theme of ['light', 'dark']) {
    await setTheme(theme);
    for (const width of [400, 550, 1200]) {
      await resize(width);
      for (const view of await panel.$$eval('[role=tab]', (tabs) => tabs.map(({ id }) => id.slice(4)))) {
        await show(panel, view, picks[view]);
        await screenshot(join(folder, `${view}-${width}-${theme}.png`));
      }
    }
  }
}

async function saveReadmeImage({ panel, resize, screenshot }) {
  await resize(1280);
  await show(panel, 'fixes', 'on the cookie');
  await screenshot(join(root, 'docs/images/panel.png'));
}

const { startDemo } = (await runnerImport(join(root, 'demo/server.ts'), { configFile: false, root })).module;
const demo = await startDemo();
const sharp = folder ? [] : ['--force-device-scale-factor=1.5'];
const browser = await launch({ ...DEVTOOLS_LAUNCH, args: [...DEVTOOLS_LAUNCH.args, ...sharp] });
try {
  const page = await browser.newPage();
  await page.goto(demo.leakyUrl);
  const opened = await openPanel(page);
  await opened.watching();
  await page.reload();
  await logIn(page);
  await refresh(page);
  await opened.panel.click('#tab-findings');
  await opened.panel.waitForSelector('.row ::-p-text(reads)');
  await (folder ? saveEveryView(opened) : saveReadmeImage(opened));
} finally {
  await browser.close();
  await demo.close();
}
