import type { Audit } from './audit.js';

/** The running audits, and the gate that holds events back while a restarted worker reloads them. */

export const audits = new Map<string, Audit>();

let waiting: (() => void)[] | undefined = [];

export function auditOfTab(tabId: number | undefined): Audit | undefined {
  if (tabId !== undefined) for (const audit of audits.values()) if (audit.saved.tabs[tabId]) return audit;
  return undefined;
}

/** A tab's last messages and requests can arrive after the news that it has closed. */
export function auditOfFrame(tabId: number | undefined): Audit | undefined {
  return auditOfTab(tabId) ?? [...audits.values()].find(({ closedTabs }) => closedTabs.has(tabId ?? -1));
}

export function whenReady<Args extends unknown[]>(
  listener: (...args: Args) => void,
): (...args: Args) => undefined {
  return (...args) => {
    if (waiting) waiting.push(() => listener(...args));
    else listener(...args);
  };
}

export function openGate(): void {
  const held = waiting ?? [];
  waiting = undefined;
  for (const event of held) event();
}
