// Times work inside a page, with and without an audit: node bench/overhead.mjs [part of a row's name] [rounds]
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { compare, launchLike, launchPair, openPage, startServer } from './support.mjs';

const ROUNDS = Number(process.argv[3] ?? 15);
const WARM_UP = 2;
const IDLE_MS = 5000;

/** Each runs in the page, given records with fresh ids, and ends when the last one has arrived. */
const WORK = {
  async 'ordinary app'() {
    for (let screen = 0; screen < 25; screen++) {
      const headers = { authorization: `Bearer ${tokens.access_token}` };
      const rows = await (await fetch(`/screen/${screen}`, { headers })).json();
      const table = document.querySelector('table');
      table.replaceChildren();
      for (const row of rows) {
        const line = table.insertRow();
        for (const value of Object.values(row)) line.insertCell().textContent = value;
      }
      table.getBoundingClientRect();
      localStorage.setItem('state', JSON.stringify({ screen, recent: rows.slice(0, 20) }));
    }
  },
  '5,000 window messages': (records) =>
    new Promise((resolve) => {
      onmessage = ({ data }) => data.index === 4999 && resolve();
      for (const record of records.slice(0, 5000)) postMessage(record, '*');
    }),
  '5,000 messages to a cross-site frame': (records) =>
    new Promise((resolve) => {
      onmessage = () => resolve();
      for (const record of records.slice(0, 5000)) frames[0].postMessage(record, '*');
    }),
  '5,000 BroadcastChannel messages': (records) =>
    new Promise((resolve) => {
      const [sender, receiver] = [new BroadcastChannel('burst'), new BroadcastChannel('burst')];
      receiver.onmessage = ({ data }) =>
        data.index === 4999 && resolve([sender, receiver].forEach((each) => each.close()));
      for (const record of records.slice(0, 5000)) sender.postMessage(record);
    }),
  async '5,000 IndexedDB puts'(records) {
    const transaction = (window.database ??= await openDatabase('burst')).transaction('items', 'readwrite');
    const store = transaction.objectStore('items');
    store.clear();
    for (const record of records.slice(0, 5000)) store.put(record);
    await settled(transaction);
  },
  '10,000 setItem calls'(records) {
    for (const { index, id } of records) localStorage.setItem(`item-${index}`, id);
  },
};

async function time({ page, audit }, work) {
  const source = String(work).replace(/^(async )?'[^']+'/, '$1function');
  const took = await page.evaluate(`(async () => {
    const records = Array.from({ length: 10000 }, (_, index) => ({ type: 'update', id: crypto.randomUUID(), index }));
    const start = performance.now();
    await (${source})(records);
    // What the probe defers to a microtask is part of the cost.
    await scheduler.yield();
    const took = performance.now() - start;
    localStorage.clear();
    return took;
  })()`);
  // The extension must not still be working while the other browser is timed.
  await audit?.report();
  await delay(150);
  return took;
}

async function addFrame({ page }, url) {
  await page.evaluate(
    (src) =>
      new Promise((onload) =>
        document.body.append(Object.assign(document.createElement('iframe'), { src, onload })),
      ),
    url,
  );
  await page
    .frames()[1]
    .evaluate('onmessage = ({ data }) => data.index === 4999 && parent.postMessage(0, "*"); 0');
}

async function measure(name, work, isAudited, browser = browsers.audited) {
  const pair = [
    await openPage(browsers.bare, server.url, false),
    await openPage(browser, server.url, isAudited),
  ];
  if (name.includes('frame'))
    for (const side of pair) await addFrame(side, server.url.replace('localhost', '127.0.0.1'));
  const times = [[], []];
  for (let round = 0; round < WARM_UP + ROUNDS; round++) {
    for (const side of round % 2 ? [0, 1] : [1, 0]) times[side].push(await time(pair[side], work));
  }
  await pair[1].audit?.stop();
  for (const { page } of pair) await page.close();
  return compare(name, times[0].slice(WARM_UP), times[1].slice(WARM_UP));
}

async function cpuMs(browser) {
  const session = await browser.target().createCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  await session.detach();
  return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime * 1000, 0);
}

const wanted = (name) => name.includes(process.argv[2] ?? '');
const server = await startServer();
const browsers = await launchPair();
try {
  const rows = [];
  for (const [name, work] of Object.entries(WORK))
    if (wanted(name)) rows.push(await measure(name, work, true));

  const idle = [
    await openPage(browsers.bare, server.url, false),
    await openPage(browsers.audited, server.url, true),
  ];
  for (const name of ['ordinary app', '10,000 setItem calls']) {
    const label = `${name}, in a tab outside the audit`;
    if (wanted(label)) rows.push(await measure(label, WORK[name], false));
  }
  const floor = 'ordinary app, with only idle request listeners';
  if (wanted(floor)) {
    const listening = await launchLike(browsers.audited);
    await listening.installExtension(fileURLToPath(new URL('idle-listeners', import.meta.url)));
    rows.push(await measure(floor, WORK['ordinary app'], false, listening).finally(() => listening.close()));
  }
  console.table(rows);

  if (wanted('idle')) {
    await delay(IDLE_MS);
    const before = await Promise.all([browsers.bare, browsers.audited].map(cpuMs));
    await delay(IDLE_MS);
    const after = await Promise.all([browsers.bare, browsers.audited].map(cpuMs));
    const [bare, audited] = after.map((time, index) => Math.round(time - before[index]));
    console.table([
      { work: `idle for ${IDLE_MS / 1000} s, all processes`, 'bare CPU ms': bare, 'audited CPU ms': audited },
    ]);
  }
  await idle[1].audit.stop();
} finally {
  await browsers.close();
  server.close();
}
