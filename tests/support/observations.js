import { onTestFinished } from 'vitest';
import { joinParts, readBatch } from '../../src/core/schema/observation.ts';
import { extensionWorker } from './audits.js';

/** Runs in the extension's worker, beside its own listeners. */
function overhear() {
  self.overheard = [];
  const keep = (message) => void self.overheard?.push(message);
  if (self.isOverhearing) return;
  self.isOverhearing = true;
  chrome.runtime.onConnect.addListener((port) => port.onMessage.addListener(keep));
  chrome.runtime.onMessage.addListener(keep);
  chrome.debugger.onEvent.addListener((_, method, { payload }) => {
    if (method === 'Runtime.bindingCalled') keep({ type: 'observations', batch: payload });
  });
}

/**
 * Records what the sensors send, for the length of a test. Call it before the page loads.
 * `await seen(type)` gives the observations of one type so far, each with its frame's address as `from`.
 */
export async function recordObservations(browser) {
  const worker = await extensionWorker(browser);
  await worker.evaluate(overhear);
  onTestFinished(() => worker.evaluate('delete self.overheard'));
  return async function seen(wanted) {
    const batches = new Map();
    const receive = joinParts(({ type, relay, sequence, url, batch }) => {
      if (type === 'observations') batches.set(relay ? `${relay} ${sequence}` : batches.size, { url, batch });
    });
    for (const message of await worker.evaluate('overheard')) receive(message);
    return [...batches.values()]
      .flatMap(({ url, batch }) => readBatch(batch).observations.map((each) => ({ ...each, from: url })))
      .filter(({ type }) => type === wanted);
  };
}
