import { PART_SIZE } from '../core/relay.js';
import { drain, giveUp } from './drain.js';
import { uninstall } from './hook.js';
import { now, slice } from './originals.js';
import { connect, pull } from './outbox.js';

/** The debugger wraps the probe in a function that defines this, and keeps the only other reference to it. */
declare const tokentrailLink: {
  send(payload: string): void;
  drain?(): boolean;
  giveUp?(): void;
  uninstall?(): void;
};

const BURST_BATCHES = 20;
const BURST_WINDOW_MS = 50;
const REMINDER_MS = 100;

/** A payload that starts with "+" goes on in the next one. The last starts with "=". */
function sendInParts(batch: string): void {
  for (let start = 0; start < batch.length; start += PART_SIZE) {
    const end = start + PART_SIZE;
    tokentrailLink.send((end < batch.length ? '+' : '=') + slice(batch, start, end));
  }
}

/** Reports over the debugger's binding. */
export function linkToDebugger(): void {
  const startTimer = setTimeout.bind(globalThis);
  let windowStart = 0;
  let batches = 0;
  connect({
    send(batch) {
      if (batch.length > PART_SIZE) sendInParts(batch);
      else tokentrailLink.send(batch);
      if (now() - windowStart > BURST_WINDOW_MS) {
        windowStart = now();
        batches = 0;
      }
      // A worker can be terminated at any moment, so only a burst is held back.
      if (++batches < BURST_BATCHES) pull();
      else startTimer(pull, BURST_WINDOW_MS);
    },
    defer: undefined,
    remind: () => void startTimer(drain, REMINDER_MS),
    calling: undefined,
  });
  tokentrailLink.drain = drain;
  tokentrailLink.giveUp = () => giveUp(false);
  tokentrailLink.uninstall = uninstall;
}
