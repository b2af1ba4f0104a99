import { EXTENSION_ID } from '../../src/core/extension-id.ts';

/** The findings as sorted "rule location" lines, less the one that every test login raises. */
export function linesOf({ findings }) {
  return findings
    .filter(({ rule }) => rule !== 'refresh-token-in-response')
    .map(({ rule, location }) => `${rule} ${location.replace(/:\d{4,5}/, '')}`)
    .sort();
}

export const gapsOf = ({ coverage }) => coverage.filter(({ status }) => status !== 'watched');

export const coverageOf = ({ coverage }, name) => coverage.find(({ surface }) => surface === name);

export async function extensionWorker(browser) {
  const target = await browser.waitForTarget(
    (each) => each.type() === 'service_worker' && each.url().includes(EXTENSION_ID),
  );
  return target.worker();
}

/** Does `work` while the extension's worker answers nothing, as when it is behind with a large batch. */
export async function whileExtensionIsBusy(browser, work) {
  const worker = await extensionWorker(browser);
  await worker.client.send('Debugger.enable');
  const paused = new Promise((resolve) => worker.client.once('Debugger.paused', resolve));
  const stuck = worker.evaluate('debugger');
  await paused;
  try {
    await work();
  } finally {
    await worker.client.send('Debugger.disable');
    await stuck;
  }
}

/** Stops the service workers whose script is at `origin`, as Chrome does with an idle one. */
export async function stopWorker(page, origin) {
  const session = await page.createCDPSession();
  const hasStatus = (status) =>
    new Promise((resolve) => {
      session.on('ServiceWorker.workerVersionUpdated', ({ versions }) => {
        const version = versions.find(
          ({ scriptURL, runningStatus }) => scriptURL.startsWith(origin) && runningStatus === status,
        );
        if (version) resolve(version);
      });
    });
  const running = hasStatus('running');
  await session.send('ServiceWorker.enable');
  const { versionId } = await running;
  const stopped = hasStatus('stopped');
  await session.send('ServiceWorker.stopWorker', { versionId });
  await stopped;
  await session.detach();
}

/** Now and then Puppeteer resumes a new service worker before the extension has it. The report then says so. */
export const LATE_WORKER = /first lines of the service worker .* another debugger/;
