import type { Audit } from './audit.js';
import { requestHandlers } from './network.js';
import { audits, auditOfFrame, auditOfTab, isRestoring } from './registry.js';
import { RequestListeners, type Scope } from './request-listeners.js';

/**
 * Which requests the network sensor hears. Each one that is heard takes longer, but only a browser-wide
 * listener hears service and shared workers, and is sure to be in time for a popup. So the sensor hears
 * everything, unless a tab outside the audits would pay for that and no audit needs it.
 */

const urls = ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*'];
const EVERYTHING: Scope = { urls };
/** A popup's document, and the requests that can outlive their tab. */
const RARE_REQUESTS: Scope = { urls, types: ['main_frame', 'ping', 'csp_report', 'other'] };
/** A tab's last requests can start after it has closed. */
const CLOSED_TABS = 4;

/** Open tabs outside the audits that have made requests. */
const bystanders = new Set<number>();

const listeners = new RequestListeners({
  ...requestHandlers,
  request(details) {
    noteBystander(details);
    requestHandlers.request(details);
  },
});

function noteBystander({ tabId, type }: chrome.webRequest.OnBeforeRequestDetails): void {
  // A popup's document may be asked for before the popup has joined its audit.
  if (tabId < 0 || type === 'main_frame' || isRestoring()) return;
  if (bystanders.has(tabId) || auditOfFrame(tabId)) return;
  bystanders.add(tabId);
  void updateNetworkScope();
}

function needsEverything(audit: Audit): boolean {
  const { facts, tabs, includesOtherTabs, hasTablessWorker } = audit.saved;
  // The debugger holds a new service worker until the sensor is ready. A running page may have any worker.
  const mayMissWorker =
    !audit.debugger.isWhole ||
    facts.frameOrigins.length === 0 ||
    Object.values(tabs).some(({ isLate }) => isLate);
  return (
    includesOtherTabs || mayMissWorker || hasTablessWorker || Object.keys(facts.serviceWorkers).length > 0
  );
}

function narrowScopes(running: Audit[]): Scope[] {
  const origins = new Set(running.flatMap(({ saved }) => saved.facts.frameOrigins));
  const tabs = running.flatMap(({ tabIds, closedTabs }) => [
    ...tabIds,
    ...[...closedTabs].slice(-CLOSED_TABS),
  ]);
  return [
    RARE_REQUESTS,
    ...tabs.map((tabId): Scope => ({ urls, tabId })),
    // A worker's own script is asked for in no tab, before the worker is known.
    ...[...origins].map((origin): Scope => ({ urls: [`${origin}/*`], types: ['script'] })),
  ];
}

function wantedScopes(): Scope[] {
  const running = [...audits.values()];
  // Chrome keeps a stopped worker's listeners, and only adding them again makes them removable.
  if (isRestoring()) return [EVERYTHING, ...narrowScopes(running)];
  if (running.length === 0) return [];
  return bystanders.size === 0 || running.some(needsEverything) ? [EVERYTHING] : narrowScopes(running);
}

/** To be called whenever an audit has started, changed or ended. */
export function updateNetworkScope(): Promise<void> {
  for (const tabId of bystanders) if (audits.size === 0 || auditOfTab(tabId)) bystanders.delete(tabId);
  return listeners.listenTo(wantedScopes());
}

export function noteTabClosed(tabId: number): void {
  bystanders.delete(tabId);
  void updateNetworkScope();
}

/** The time from which the requests of a tab or worker are heard, if it joins an audit now. */
export function heardFrom(): number {
  return listeners.activeSince(EVERYTHING) ?? Date.now();
}
