import type { Audit } from './audit.js';
import { heardFrom } from './network-scope.js';

/** What ran before the network sensor was listening to it. That takes a tab outside the audit: see network-scope.ts. */

function noteMissed({ engine }: Audit, what: string): void {
  engine.core.noteGap(
    ['request', 'response', 'cookie'],
    `A ${what} started before the network sensor reached it, so its first requests may have been missed. Close the tabs outside the audit to prevent this.`,
  );
}

/** The tab could make requests at `time`. */
export function noteTabActive(audit: Audit, tabId: number | undefined, time: number): void {
  if (time < (audit.saved.tabs[tabId ?? -1]?.heardFrom ?? 0)) noteMissed(audit, 'popup');
}

/** A service or shared worker could make requests at `time`. */
export function noteTablessWorker(audit: Audit, time: number): void {
  if (audit.saved.hasTablessWorker) return;
  if (time <= heardFrom()) noteMissed(audit, 'worker');
  audit.saved.hasTablessWorker = true;
  audit.changed();
}
