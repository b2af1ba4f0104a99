import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { html, json, script, startSite } from './site.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/transparency/${name}`, import.meta.url), 'utf8');

/** Sends a message's port back to the window that it came from. */
const ECHO = `onmessage = (event) => event.source.postMessage(event.source === parent, '*', [...event.ports]);`;

/** The rules that the harness's `leak()` raises in a worker, and in a page. */
export const WORKER_LEAKS = [
  'token-in-console',
  'token-broadcast',
  'token-in-indexeddb',
  'token-in-cache-storage',
];
export const PAGE_LEAKS = [...WORKER_LEAKS, 'token-in-local-storage', 'token-in-session-storage'];

export const rulesOf = (report) => report.findings.map(({ rule }) => rule);

export function startScenarioSite(routes, headers, workerHeaders) {
  const tags = ['harness', 'everywhere', 'page'].map((name) => `<script src="/${name}.js"></script>`);
  return startSite({
    '/': html(tags.join(''), headers),
    '/frame': html('<script src="/echo.js"></script>', headers),
    '/echo.js': script(ECHO),
    '/data': json({ text: 'a-value-of-some-length' }),
    '/echo': async ({ request }) =>
      json([request.method, request.headers['content-length'], await text(request)]),
    '/endless': ({ request }) => {
      request.socket.write('HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\n\r\ndata: first\n\n');
      return new Promise(() => {});
    },
    '/harness.js': script(fixture('harness.js')),
    '/everywhere.js': script(fixture('everywhere.js')),
    '/page.js': script(fixture('page.js')),
    // A script's own declarations can take the names of built-ins.
    '/worker.js': script(
      `const Node = 1, WorkerLocation = 2; importScripts('/harness.js', '/everywhere.js');`,
      workerHeaders,
    ),
    ...routes,
  });
}

/** Runs `journey(page)` with no audit in the browser, and then with one. */
export async function withAndWithout(chrome, journey) {
  const context = await chrome.newContext();
  const without = await journey(await context.newPage());
  await context.close();
  const { page, audit } = await chrome.audited();
  const audited = await journey(page);
  return { without, audited, report: await audit.stop() };
}
