import { PART_SIZE } from '../core/relay.js';
import type { FrameMessage } from '../core/schema/observation.js';

/** Sends a batch that is too large for one message as several. `joinParts` is the other end. */
export function postInParts(port: chrome.runtime.Port, message: FrameMessage): void {
  if (message.type !== 'observations') return port.postMessage(message);
  const { batch } = message;
  let start = 0;
  for (; batch.length - start > PART_SIZE; start += PART_SIZE)
    port.postMessage({ type: 'part', text: batch.slice(start, start + PART_SIZE) });
  port.postMessage({ ...message, batch: batch.slice(start) });
}
