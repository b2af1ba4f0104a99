import type { Engine } from '../core/engine/engine.js';
import type { Take } from '../core/engine/events.js';
import { LOGOUT_SETTLES_MS } from '../core/engine/session/logouts.js';
import type { DebuggerSensor } from './debugger/sensor.js';
import type { FrameLink } from './frame-link.js';
import type { KeyFinder } from './key-finder.js';
import type { Sweeper } from './sweeper.js';
import { pause, within, type PendingWork } from './timing.js';

/** How long the end of an audit waits for requests that are under way. */
const REQUEST_WAIT_MS = 2000;
/** How long a call in the page may take to reach the network sensor. */
const CALL_WAIT_MS = 150;

interface Sensors {
  isStopped: boolean;
  engine: Engine;
  take: Take;
  sweeper: Sweeper;
  keys: KeyFinder;
  debugger: DebuggerSensor;
  workerRequests: PendingWork;
}

/** Collects what the probes have not sent yet, and waits for running requests. Returns the frames that did not answer. */
export async function drain(audit: Sensors): Promise<FrameLink[]> {
  const flushAll = async (): Promise<FrameLink[]> => {
    const [frames] = await Promise.all([audit.sweeper.flush(), audit.debugger.workers.drain()]);
    await within(REQUEST_WAIT_MS, audit.workerRequests.idle());
    return frames;
  };
  const silent = await flushAll();
  const start = Date.now();
  const isBusy = (): boolean => audit.engine.isBusySince(start - REQUEST_WAIT_MS, Date.now() - CALL_WAIT_MS);
  if (!isBusy()) return silent;
  while (isBusy() && Date.now() - start < REQUEST_WAIT_MS) await pause(10);
  return silent.length > 0 ? silent : flushAll();
}

/** Waits until the newest logout has had time to clean up, then checks what is left. */
export async function settleLogout(audit: Sensors): Promise<void> {
  const pending = (): number | undefined => {
    const logout = audit.engine.facts.logouts.at(-1);
    return logout && !logout.settled && !audit.isStopped
      ? logout.endedAt + LOGOUT_SETTLES_MS - Date.now()
      : undefined;
  };
  // A page that calls its logout endpoint without end must not hold up a report.
  const deadline = Date.now() + 5 * LOGOUT_SETTLES_MS;
  for (let left = pending(); left !== undefined; left = pending()) {
    await pause(Math.max(0, left));
    await drain(audit);
    if ((pending() ?? 0) > 0 && Date.now() < deadline) continue;
    if (pending() === undefined) return;
    await audit.sweeper.sweepAll();
    if (await audit.keys.finish()) await audit.sweeper.sweepAll();
    audit.take({ type: 'logout-settled', time: Date.now() });
  }
}
