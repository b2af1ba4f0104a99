import type { Facts, WorkerSource } from '../core/facts.js';
import type { Settings } from '../core/schema/settings.js';

/** `storage.session` is memory only, is closed to content scripts, and outlives the extension's worker. */

export interface TabEntry {
  /** A popup shows a provider more often than the app. */
  isPopup: boolean;
  incognito: boolean;
  /** Its document was already running when the tab joined the audit. */
  isLate?: boolean;
  /** Set for a tab that the debugger can only reach by its target, as in a Puppeteer browser context. */
  targetId?: string | undefined;
}

/** One debugger session inside a worker. */
export interface WorkerSession {
  debuggee: chrome.debugger.DebuggerSession;
  targetId: string;
  source: WorkerSource;
  origin: string;
  /** The probe's link, in the one session of each worker that carries it. */
  linkId?: string | undefined;
  probed: boolean;
}

export interface SavedAudit {
  id: string;
  client: 'panel' | 'node';
  settings: Settings;
  facts: Facts;
  tabs: Record<number, TabEntry>;
  workers: Record<string, WorkerSession>;
  includesOtherTabs: boolean;
  debuggerCancelled: boolean;
  /** Chrome has shown it a request. */
  sawRequest?: boolean;
}

const AUDIT = 'audit:';
const STALE = 'stale:';

export async function saveAudit(audit: SavedAudit): Promise<void> {
  try {
    // One string crosses to the browser process much faster than a tree of objects.
    await chrome.storage.session.set({
      [AUDIT + audit.id]: JSON.stringify(audit),
      [STALE + audit.id]: false,
    });
  } catch {
    // Over quota. The audit goes on from memory, and says so if it ever has to come back from this copy.
    await chrome.storage.session.set({ [STALE + audit.id]: true }).catch(() => {});
  }
}

export async function loadAudits(): Promise<{ saved: SavedAudit; isStale: boolean }[]> {
  const stored = await chrome.storage.session.get(null);
  return Object.entries(stored).flatMap(([key, json]) => {
    if (!key.startsWith(AUDIT)) return [];
    const saved = JSON.parse(json as string) as SavedAudit;
    return { saved, isStale: stored[STALE + saved.id] === true };
  });
}

export function forgetAudit(id: string): Promise<void> {
  return chrome.storage.session.remove([AUDIT + id, STALE + id]);
}
