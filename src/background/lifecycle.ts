import { createFacts } from '../core/facts.js';
import type { AuditState } from '../core/schema/protocol.js';
import type { Settings } from '../core/schema/settings.js';
import { SURFACES, surfacesOf } from '../core/schema/surfaces.js';
import { Audit } from './audit.js';
import { browserListeners } from './browser-events.js';
import { CommandError } from './command-error.js';
import { readBundle, setInjection } from './injection.js';
import { listenToNetwork } from './network.js';
import { audits, auditOfTab, openGate } from './registry.js';
import { loadAudits } from './saved-audits.js';
import { addTab, assertWatchable, type KnownTab } from './tabs.js';

/** Starting, restoring and ending audits, and with them the browser-wide sensors. */

/** Chrome stops a worker that calls no extension API for 30 seconds. */
const KEEP_ALIVE_MS = 20_000;
const listenToBrowser = browserListeners((audit) => void endAudit(audit));
let keepAlive: ReturnType<typeof setInterval> | undefined;

function listen(on: boolean): void {
  listenToNetwork(on);
  listenToBrowser(on);
  clearInterval(keepAlive);
  if (on) keepAlive = setInterval(() => void chrome.runtime.getPlatformInfo(), KEEP_ALIVE_MS);
}

function updateSensors(): Promise<void> {
  listen(audits.size > 0);
  return setInjection(() => audits.size > 0);
}

/** Listeners come first and synchronously, or the event that woke this worker would be lost. */
export async function restoreAudits(): Promise<void> {
  listen(true);
  try {
    for (const { saved, isStale } of await loadAudits()) {
      const audit = new Audit(saved);
      audits.set(saved.id, audit);
      const reason =
        "Chrome restarted the extension's worker, and the audit was too large to be restored in full.";
      if (isStale) audit.take({ type: 'gap', surfaces: SURFACES, reason });
    }
  } finally {
    openGate();
  }
  for (const audit of audits.values()) {
    void audit.debugger.update();
    // The restart lost the values that were kept in case they turn out to be tokens. A sweep finds those still in storage.
    audit.sweeper.request('all');
  }
  await updateSensors();
}

export async function startAudit(
  tab: KnownTab,
  settings: Settings,
  client: 'panel' | 'node',
): Promise<Audit> {
  const running = auditOfTab(tab.id);
  if (running && client === 'panel') return running;
  if (running) throw new CommandError('already-audited', 'This page is already part of an audit.');
  assertWatchable(tab);
  const audit = new Audit({
    id: crypto.randomUUID(),
    client,
    settings,
    facts: createFacts(Date.now()),
    tabs: { [tab.id]: { isPopup: false, incognito: tab.incognito } },
    workers: {},
    includesOtherTabs: false,
    debuggerCancelled: false,
  });
  audits.set(audit.saved.id, audit);
  try {
    await Promise.all([updateSensors(), readBundle('probe')]);
    audit.take({ type: 'covered', sensor: 'network', surfaces: surfacesOf('network') });
    await addTab(audit, tab);
    await audit.persisted();
  } catch (error) {
    await endAudit(audit);
    throw error;
  }
  return audit;
}

export async function endAudit(audit: Audit): Promise<AuditState> {
  audits.delete(audit.saved.id);
  const state = await audit.end();
  await updateSensors();
  return state;
}
