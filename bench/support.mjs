import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import puppeteer from 'puppeteer-core';
import { runnerImport } from 'vite';
import { findBrowser, launch, startAudit } from '../dist/node/index.js';

/** Imports a module, relative to this folder, that imports TypeScript. */
export const load = async (path) =>
  (await runnerImport(fileURLToPath(new URL(path, import.meta.url)), { configFile: false })).module;

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export const median = (values) => percentile(values, 0.5);

/** One table row: medians, and the median and quartiles of the ratios of neighbouring runs. */
export function compare(work, bare, audited) {
  const ratios = audited.map((time, index) => time / bare[index]);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => percentile(ratios, share).toFixed(2));
  return {
    work,
    'bare ms': Math.round(median(bare)),
    'audited ms': Math.round(median(audited)),
    ratio: middle,
    quartiles: `${low} to ${high}`,
  };
}

const WORDS = 'the quick report shows that every order was shipped on time and no customer had to wait'.split(
  ' ',
);
const sentence = (length) =>
  Array.from({ length }, (_, index) => WORDS[(index * 7 + length) % WORDS.length]).join(' ');

/** 400 rows with ids, about 50 KB. */
const screen = () =>
  JSON.stringify(
    Array.from({ length: 400 }, (_, index) => ({
      id: randomUUID(),
      title: sentence(6 + (index % 5)),
      status: 'open',
      total: index * 3,
    })),
  );

function issue() {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const claims = { sub: 'user', exp: Math.floor(Date.now() / 1000) + 600 };
  const secret = () => randomBytes(32).toString('base64url');
  return JSON.stringify({
    access_token: `${part({ alg: 'HS256' })}.${part(claims)}.${secret()}`,
    refresh_token: secret(),
  });
}

const PAGE = `<!doctype html><table></table><script>
  const logIn = async () => (window.tokens = await (await fetch('/login', { method: 'POST', body: 'password=x' })).json());
  const settled = (request) => new Promise((resolve) => (request.onsuccess = request.oncomplete = () => resolve(request.result)));
  function openDatabase(name) {
    const request = indexedDB.open(name);
    request.onupgradeneeded = () => request.result.createObjectStore('items', { keyPath: 'id' });
    return settled(request);
  }
</script>`;

export async function startServer() {
  const screens = Array.from({ length: 25 }, screen);
  const server = createServer(({ url }, response) => {
    const [, path, index] = url.split('/');
    const body = path === 'login' ? issue() : path === 'screen' ? screens[index] : undefined;
    response.writeHead(200, {
      'content-type': body ? 'application/json' : 'text/html',
      'cache-control': 'no-store',
    });
    response.end(body ?? PAGE);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://localhost:${server.address().port}/`,
    close: () => server.close().closeAllConnections(),
  };
}

/** The flags that a browser was started with, for one that differs in nothing but the extension. */
export const flagsOf = (browser) =>
  browser
    .process()
    .spawnargs.slice(1)
    .filter((flag) => !/^--(?:user-data-dir|remote-debugging)/.test(flag));

export const launchLike = (browser) =>
  puppeteer.launch({
    executablePath: findBrowser(),
    pipe: true,
    ignoreDefaultArgs: true,
    args: flagsOf(browser),
  });

/** Two browsers with the same flags, one of which has no extension. */
export async function launchPair() {
  const audited = await launch();
  const bare = await launchLike(audited);
  return { bare, audited, close: () => Promise.all([bare.close(), audited.close()]) };
}

/** A logged-in page in a window of its own, so that it is never a background tab. */
export async function openPage(browser, url, isAudited) {
  const page = await browser.newPage({ type: 'window' });
  const audit = isAudited ? await startAudit(page) : undefined;
  await page.goto(url);
  await page.evaluate('logIn()');
  const report = await audit?.report();
  if (report && (report.tokens.length < 2 || report.coverage.some(({ status }) => status !== 'watched'))) {
    throw new Error('The benchmark needs every sensor on and the tokens learned.');
  }
  return { page, audit };
}
