// A whole CLI audit of a small page, against plain Puppeteer opening it: node bench/cli-audit.mjs [rounds]
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { findBrowser, launch } from '../dist/node/index.js';
import { ROOT } from '../scripts/setup/commands.mjs';
import { flagsOf } from './support.mjs';

const rounds = Number(process.argv[2] ?? 9);
const server = createServer((_request, response) => {
  response.writeHead(200, { 'content-type': 'text/html' });
  response.end(`<!doctype html><h1>Shop</h1><script>localStorage.setItem('theme', 'dark')</script>`);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${server.address().port}/`;

// The CLI turns some features off, and plain Puppeteer would be needlessly slower with them.
const sample = await launch();
const args = flagsOf(sample).filter((flag) =>
  /^--(?:disable-features|disable-component-update|no-sandbox)/.test(flag),
);
await sample.close();
const plainPuppeteer = `
  import puppeteer from 'puppeteer-core';
  const args = ${JSON.stringify(args)};
  const browser = await puppeteer.launch({ executablePath: ${JSON.stringify(findBrowser())}, pipe: true, args });
  const [page] = await browser.pages();
  await page.goto('${url}');
  await browser.close();`;

async function milliseconds(...args) {
  const start = performance.now();
  await promisify(execFile)(process.execPath, args, { cwd: ROOT });
  return Math.round(performance.now() - start);
}

const samples = [];
for (let round = 0; round <= rounds; round++) {
  const plain = await milliseconds('--input-type=module', '-e', plainPuppeteer);
  const audit = await milliseconds('dist/node/cli.js', 'audit', url);
  const version = await milliseconds('dist/node/cli.js', '--version');
  // The first round fills the disk cache.
  if (round > 0) samples.push([plain, audit, audit - plain, version]);
}
server.close();

['plain Puppeteer', 'tokentrail audit', 'difference (target 1000)', 'tokentrail --version'].forEach(
  (name, column) => {
    const values = samples.map((row) => row[column]).sort((a, b) => a - b);
    console.log(
      `${name.padEnd(26)} median ${values[values.length >> 1]} ms (${values[0]} to ${values.at(-1)})`,
    );
  },
);
