// Times scrolling and filtering 10,000 trail steps in the real DevTools panel. Run `npm run build` first.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launch } from '../dist/node/index.js';
import { DEVTOOLS_LAUNCH, openPanel } from '../tests/support/devtools.js';
import { load } from './support.mjs';

const SHAPES = [
  [1, 10_000],
  [1000, 10],
];

/** Runs in the panel: the milliseconds from each input to the end of the frame that shows its result. */
async function timeInputs() {
  const frame = () => new Promise((resolve) => requestAnimationFrame(resolve));
  async function time(input) {
    await frame();
    const start = performance.now();
    input();
    // A task that is posted during a frame runs once that frame has been painted.
    await scheduler.postTask(() => {}, { priority: 'user-blocking' });
    return performance.now() - start;
  }
  const list = document.querySelector('.list');
  const filter = document.querySelector('input[type=search]');
  const scrollTo = (top) => {
    list.scrollTop = top;
    list.dispatchEvent(new Event('scroll'));
  };
  const times = { 'scroll 3 rows': [], 'jump far': [], 'filter, per key': [] };
  for (let step = 1; step <= 100; step++) times['scroll 3 rows'].push(await time(() => scrollTo(step * 120)));
  for (let step = 1; step <= 100; step++) times['jump far'].push(await time(() => scrollTo(step * 3900)));
  for (const query of [
    'stored localStorage #77',
    'refresh token -issued',
    'high read indexeddb',
    'no such step',
  ]) {
    for (let length = 0; length <= query.length; length++) {
      filter.value = query.slice(0, length);
      times['filter, per key'].push(await time(() => filter.dispatchEvent(new Event('input'))));
    }
  }
  return times;
}

const { longReport } = await load('../tests/fixtures/panel-report.js');
const folder = await mkdtemp(join(tmpdir(), 'tokentrail-bench-'));
const browser = await launch(DEVTOOLS_LAUNCH);
try {
  const { panel, resize } = await openPanel(await browser.newPage());
  await resize(1100);
  await panel.click('#tab-trail');
  const rows = [];
  for (const [tokens, steps] of SHAPES) {
    const file = join(folder, `${tokens}.json`);
    const report = longReport(tokens, steps);
    // Tokens that replaced each other would share one trail.
    for (const token of report.tokens) delete token.successor;
    await writeFile(file, JSON.stringify(report));
    await (await panel.$('input[type=file]')).uploadFile(file);
    await panel.waitForSelector(`[aria-setsize="${tokens * (steps + 1)}"]`);
    for (const [input, times] of Object.entries(await panel.evaluate(timeInputs))) {
      times.sort((a, b) => a - b);
      const at = (share) => Number(times[Math.floor(share * (times.length - 1))].toFixed(1));
      rows.push({ tokens, steps, input, 'median ms': at(0.5), 'p95 ms': at(0.95), 'worst ms': at(1) });
    }
  }
  console.table(rows);
} finally {
  await browser.close();
  await rm(folder, { recursive: true });
}
