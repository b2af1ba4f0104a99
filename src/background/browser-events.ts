import { NO_REQUESTS } from '../core/report/coverage.js';
import type { Audit } from './audit.js';
import { audits, auditOfTab, whenReady } from './registry.js';
import { addFreshTab, joinLate } from './tabs.js';
import { pause } from './timing.js';

/** Navigation, tab and debugger events. */

const RESTORE_MS = 500;

type Navigation = chrome.webNavigation.WebNavigationTransitionCallbackDetails;

function noteAddress({ tabId, url, timeStamp }: Navigation): Audit | undefined {
  const audit = auditOfTab(tabId);
  audit?.take({ type: 'address', url, time: timeStamp });
  return audit;
}

async function noteCommit(details: Navigation): Promise<void> {
  const { tabId, frameType, documentLifecycle, url, timeStamp, transitionQualifiers } = details;
  const audit = noteAddress(details);
  const entry = audit?.saved.tabs[tabId];
  // A prerendered page commits twice: when it loads unseen, and when it takes the tab.
  if (!audit || !entry || frameType !== 'outermost_frame' || documentLifecycle === 'prerender') return;
  audit.publisher.repaint();
  entry.isLate = false;
  audit.take({ type: 'gap-closed', key: `late:${tabId}` });
  if (!transitionQualifiers.includes('forward_back')) {
    // Loading this page took a request. See DecoyContexts for how Chrome comes to hide it.
    if (entry.incognito && url.startsWith('http') && !audit.saved.sawRequest)
      audit.take({ type: 'gap', ...NO_REQUESTS });
    return;
  }
  // A page from the back/forward cache may be older than the audit, and then has no content script.
  const isLinked = (): boolean =>
    [...audit.frames].some(
      (frame) => frame.tabId === tabId && frame.isTop && frame.since >= timeStamp - RESTORE_MS / 2,
    );
  for (let waited = 0; waited < RESTORE_MS && !isLinked(); waited += 25) await pause(25);
  if (!isLinked()) await joinLate(audit, tabId, url);
}

const onCommitted = whenReady((details: Navigation) => void noteCommit(details));
const onAddress = whenReady((details: Navigation) => void noteAddress(details));

const onPopup = whenReady(
  ({ sourceTabId, tabId }: chrome.webNavigation.WebNavigationSourceCallbackDetails) => {
    const audit = auditOfTab(sourceTabId);
    if (audit && !auditOfTab(tabId)) addFreshTab(audit, tabId, true);
  },
);

function ownerOf(debuggee: chrome.debugger.Debuggee): Audit | undefined {
  if (debuggee.tabId !== undefined) return auditOfTab(debuggee.tabId);
  return [...audits.values()].find((audit) => audit.debugger.owns(debuggee));
}

const onDebuggerEvent = whenReady(
  (debuggee: chrome.debugger.DebuggerSession, method: string, params?: object) => {
    ownerOf(debuggee)?.debugger.onEvent(debuggee, method, params);
  },
);

const onDebuggerDetach = whenReady((debuggee: chrome.debugger.Debuggee, reason: string) => {
  void ownerOf(debuggee)?.debugger.onDetach(debuggee, reason);
});

export function browserListeners(onAbandoned: (audit: Audit) => void): (on: boolean) => void {
  const onTabClosed = whenReady((tabId: number) => {
    const audit = auditOfTab(tabId);
    if (!audit) return;
    delete audit.saved.tabs[tabId];
    audit.closedTabs.add(tabId);
    audit.take({ type: 'tab-closed', tabId, time: Date.now() });
    audit.changed();
    // Node still has a report to collect.
    if (audit.tabIds.length === 0 && audit.saved.client === 'panel') onAbandoned(audit);
  });
  const { webNavigation, tabs } = chrome;
  const listeners = [
    [webNavigation.onCommitted, onCommitted],
    [webNavigation.onReferenceFragmentUpdated, onAddress],
    [webNavigation.onHistoryStateUpdated, onAddress],
    [webNavigation.onCreatedNavigationTarget, onPopup],
    [tabs.onRemoved, onTabClosed],
    [chrome.debugger.onEvent, onDebuggerEvent],
    [chrome.debugger.onDetach, onDebuggerDetach],
  ] as unknown as [chrome.events.Event<() => void>, () => void][];
  return (on) => {
    for (const [event, listener] of listeners) {
      if (on) event.addListener(listener);
      else event.removeListener(listener);
    }
  };
}
