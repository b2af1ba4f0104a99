// Times from a leak in the page to its row in the real DevTools panel.
import { setTimeout as delay } from 'node:timers/promises';
import { launch } from '../dist/node/index.js';
import { DEVTOOLS_LAUNCH, openPanel } from '../tests/support/devtools.js';
import { median, percentile, startServer } from './support.mjs';

const LEAKS = 60;
/** Each adds ten trail steps. */
const LOGINS = 1000;

async function logInOften(count) {
  const channel = new BroadcastChannel('session');
  for (let index = 0; index < count; index++) {
    localStorage.setItem('session', JSON.stringify(await logIn()));
    channel.postMessage(tokens);
  }
}

/** Each runs in the page, leaks at a place called `name`, and gives the time from which the wait counts. */
function store(name) {
  const time = Date.now();
  localStorage.setItem(name, tokens.refresh_token);
  return time;
}

async function flood(name) {
  const [sender, receiver] = [new BroadcastChannel(name), new BroadcastChannel(name)];
  await new Promise((resolve) => {
    receiver.onmessage = ({ data }) => data.index === 1999 && resolve();
    for (let index = 0; index < 2000; index++)
      sender.postMessage({
        index,
        id: index === 1999 ? tokens.refresh_token : crypto.randomUUID(),
        title: `Quarterly report number ${index}`,
        tags: ['finance', 'draft', 'internal'],
        updatedAt: new Date().toISOString(),
      });
  });
  for (const channel of [sender, receiver]) channel.close();
  return Date.now();
}

async function timeLeaks(when, page, panel, prefix, restMs, leak = store) {
  const times = [];
  for (let index = 0; index < LEAKS; index++) {
    const key = `${prefix}-${index}-key`;
    // The list draws only the rows in view, so the filter keeps the awaited one there.
    await panel.evaluate((wanted) => {
      const filter = document.querySelector('input[type=search]');
      filter.value = wanted;
      filter.dispatchEvent(new Event('input'));
      window.shown = new Promise((resolve) => {
        const hasRow = () =>
          [...document.querySelectorAll('[role=option]')].some(({ textContent }) =>
            textContent.includes(wanted),
          );
        const observer = new MutationObserver(() => hasRow() && (observer.disconnect(), resolve(Date.now())));
        observer.observe(document.body, { childList: true, subtree: true, characterData: true });
      });
    }, key);
    await delay(restMs);
    const leaked = await page.evaluate(leak, key);
    times.push((await panel.evaluate('shown')) - leaked);
  }
  return {
    'from a leak to its row': when,
    'median ms': median(times),
    '95th percentile ms': percentile(times, 0.95),
    'slowest ms': Math.max(...times),
  };
}

const server = await startServer();
const browser = await launch(DEVTOOLS_LAUNCH);
try {
  const page = await browser.newPage();
  const { panel, watching } = await openPanel(page);
  await watching();
  await page.goto(server.url);
  await page.evaluate('logIn()');
  await panel.click('#tab-findings');
  await panel.waitForSelector('[role=option]');
  const rows = [await timeLeaks('at the start', page, panel, 'leak', 100)];
  rows.push(await timeLeaks('as the last of 2,000 messages', page, panel, 'flood', 500, flood));
  await page.evaluate(logInOften, LOGINS);
  await delay(5000);
  rows.push(await timeLeaks(`after ${LOGINS} logins`, page, panel, 'late', 1000));
  console.table(rows);
} finally {
  await browser.close();
  server.close();
}
