// Times work in a page that has not logged in, under the CLI and in a bare browser, taking turns:
// node bench/cli-overhead.mjs [part of a row's name] [rounds]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { compare, launchLike, startServer } from './support.mjs';

const WARM_UP = 2;
const SELF = fileURLToPath(import.meta.url);
const IDLE_LISTENERS = fileURLToPath(new URL('idle-listeners', import.meta.url));
const CLI = fileURLToPath(new URL('../dist/node/cli.js', import.meta.url));

/** Each runs in the page, and ends when that page has received or stored the last record. */
const WORK = {
  'ordinary app': async () => {
    for (let screen = 0; screen < 25; screen++) {
      const rows = await (await fetch(`/screen/${screen}`)).json();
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
  '2,000 BroadcastChannel messages': (records) =>
    new Promise((resolve) => {
      const [sender, receiver] = [new BroadcastChannel('burst'), new BroadcastChannel('burst')];
      receiver.onmessage = ({ data }) =>
        data.index === 1999 && resolve([sender, receiver].forEach((each) => each.close()));
      for (const record of records.slice(0, 2000)) sender.postMessage(record);
    }),
  '4,000 window messages': (records) =>
    new Promise((resolve) => {
      onmessage = ({ data }) => data.index === 3999 && resolve();
      for (const record of records.slice(0, 4000)) postMessage(record, '*');
    }),
  '2,000 IndexedDB puts': async (records) => {
    const transaction = (window.database ??= await openDatabase('burst')).transaction('items', 'readwrite');
    const store = transaction.objectStore('items');
    store.clear();
    for (const record of records.slice(0, 2000)) store.put(record);
    await settled(transaction);
  },
  '10,000 setItem calls': (records) => {
    for (const record of records) localStorage.setItem(`item-${record.index}`, JSON.stringify(record));
  },
};

const time = (page, work) =>
  page.evaluate(`(async () => {
    const records = Array.from({ length: 10000 }, (_, index) => ({
      index,
      id: crypto.randomUUID(),
      title: 'Quarterly report number ' + index,
      tags: ['finance', 'draft', 'internal'],
      updatedAt: new Date(1.7e12 + index * 1e6).toISOString(),
    }));
    const start = performance.now();
    await (${String(work)})(records);
    // What the probe defers to a microtask is part of the cost.
    await scheduler.yield();
    const took = performance.now() - start;
    localStorage.clear();
    return took;
  })()`);

/** The CLI runs this file as its journey. */
export default async function journey({ page, audit }) {
  const { BENCH_ONLY: only, BENCH_ROUNDS: rounds } = process.env;
  const browsers = [await launchLike(page.browser()), await launchLike(page.browser())];
  await browsers[1].installExtension(IDLE_LISTENERS);
  const [bare, listening] = await Promise.all(browsers.map(async (each) => (await each.pages())[0]));
  for (const each of [bare, listening]) await each.goto(page.url());
  const rows = [];
  for (const [name, work] of Object.entries(WORK).filter(([each]) => each.includes(only))) {
    // Only the ordinary app makes requests.
    const sides = name === 'ordinary app' ? [bare, page, listening] : [bare, page];
    const times = sides.map(() => []);
    for (let round = 0; round < WARM_UP + Number(rounds); round++) {
      for (let turn = 0; turn < sides.length; turn++) {
        const side = (round + turn) % sides.length;
        const took = await time(sides[side], work);
        if (round >= WARM_UP) times[side].push(took);
        // The extension must not still be working while another browser is timed.
        if (sides[side] === page) await audit.report();
        await delay(150);
      }
    }
    rows.push(compare(name, times[0], times[1]));
    if (times[2]) rows.push(compare(`${name}, against idle request listeners`, times[2], times[1]));
  }
  await Promise.all(browsers.map((each) => each.close()));
  console.table(rows);
}

if (process.argv[1] === SELF) {
  const server = await startServer();
  const env = { ...process.env, BENCH_ONLY: process.argv[2] ?? '', BENCH_ROUNDS: process.argv[3] ?? '15' };
  const flags = ['--script', SELF, '--quiet', '--timeout', '1800000', '--format', 'json'];
  const cli = spawn(process.execPath, [CLI, 'audit', server.url, ...flags], {
    env,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  [process.exitCode] = await once(cli, 'close');
  server.close();
}
