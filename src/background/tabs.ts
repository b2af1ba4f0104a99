import type { TabReference } from '../core/schema/protocol.js';
import { SURFACES } from '../core/schema/terms.js';
import { originOf } from '../core/urls.js';
import type { Audit } from './audit.js';
import { CommandError } from './command-error.js';
import { injectInto, isReachableById } from './injection.js';
import { audits, auditOfTab } from './registry.js';
import { pause } from './timing.js';

/** Which tabs an audit covers. */

export interface KnownTab {
  id: number;
  incognito: boolean;
  url: string;
}

const NEW_ADDRESS_MS = 500;
const LOAD_MS = 3000;
const LATE =
  'The page was running before the audit began, so its earlier calls and responses were missed. Reload it so that nothing is missed.';

/** The tabs of a Puppeteer browser context can be listed, but most calls that take a tab's id fail for them. */
async function findTab(reference: TabReference): Promise<KnownTab> {
  const [targets, tabs] = await Promise.all([chrome.debugger.getTargets(), chrome.tabs.query({})]);
  const target = targets.find(({ id, tabId }) =>
    'tabId' in reference ? tabId === reference.tabId : id === reference.targetId,
  );
  const tab = tabs.find(({ id }) => id === target?.tabId);
  if (!target || tab?.id === undefined) {
    throw new CommandError(
      'cannot-watch',
      'The extension cannot see this page. It is closed, is not a tab, or is in an incognito context where the extension is not allowed.',
    );
  }
  return { id: tab.id, incognito: tab.incognito, url: target.url };
}

const isWatchable = ({ url }: KnownTab): boolean => url === '' || /^(?:https?|about):/.test(url);

/** A client can hear of a navigation a moment before the browser lists the tab's new address. */
export async function findNavigatedTab(reference: TabReference): Promise<KnownTab> {
  const deadline = Date.now() + NEW_ADDRESS_MS;
  for (;;) {
    const tab = await findTab(reference);
    if (isWatchable(tab) || Date.now() > deadline) return tab;
    await pause(50);
  }
}

export function assertWatchable(tab: KnownTab): void {
  if (isWatchable(tab)) return;
  const { url } = tab;
  throw new CommandError(
    'cannot-watch',
    `TokenTrail watches http and https pages, and this tab shows a ${url.slice(0, url.indexOf(':') + 1)} page.`,
  );
}

/** Brings the sensors into a document that is already running. */
export async function joinLate(audit: Audit, tabId: number, url: string): Promise<void> {
  const entry = audit.saved.tabs[tabId];
  if (!entry || !url.startsWith('http')) return;
  entry.isLate = true;
  audit.take([
    { type: 'gap', surfaces: SURFACES, reason: LATE, key: `late:${tabId}` },
    { type: 'address', url, time: Date.now() },
  ]);
  await ((await isReachableById(tabId)) ? injectInto(tabId) : audit.debugger.injectInto(tabId));
}

/** If the debugger attaches while a cross-site frame is starting to load, Chrome can leave that frame stuck for good. */
async function untilLoaded(tabId: number): Promise<void> {
  const deadline = Date.now() + LOAD_MS;
  const isLoading = async (): Promise<boolean> =>
    (await chrome.tabs.query({ status: 'loading' })).some(({ id }) => id === tabId);
  while (Date.now() < deadline && (await isLoading())) await pause(25);
}

export async function addTab(audit: Audit, { id, incognito, url }: KnownTab): Promise<void> {
  audit.saved.tabs[id] = { isPopup: false, incognito };
  if (url.startsWith('http')) audit.take({ type: 'app-page', url });
  // The debugger may have to wait, so the probe goes in first where it can do without it.
  const isReachable = await isReachableById(id);
  if (isReachable) await joinLate(audit, id, url);
  if (url.startsWith('http')) await untilLoaded(id);
  await audit.debugger.update();
  if (!isReachable) await joinLate(audit, id, url);
  audit.publisher.repaint();
  audit.changed();
}

/** For a tab that has yet to load its document, so that the registered scripts are in time. */
export function addFreshTab(audit: Audit, tabId: number, isPopup: boolean): void {
  audit.saved.tabs[tabId] = { isPopup, incognito: isIncognito(audit) };
  void audit.debugger.update();
  audit.changed();
}

const isIncognito = (audit: Audit): boolean =>
  Object.values(audit.saved.tabs).some(({ incognito }) => incognito);

export async function includeOtherTabs(audit: Audit): Promise<void> {
  audit.saved.includesOtherTabs = true;
  const tabs = (await chrome.tabs.query({})).filter(
    ({ id, url = '', incognito }) =>
      !auditOfTab(id) &&
      incognito === isIncognito(audit) &&
      audit.saved.facts.appOrigins.includes(originOf(url)),
  );
  await Promise.all(tabs.map((tab) => addTab(audit, tab as KnownTab)));
  audit.changed();
}

/** A tab that arrives at the app joins an audit that includes the app's other tabs. */
export function adoptIfWanted({ id, incognito }: chrome.tabs.Tab, origin: string): void {
  if (id === undefined || auditOfTab(id)) return;
  const audit = [...audits.values()].find(
    (each) =>
      each.saved.includesOtherTabs &&
      each.saved.facts.appOrigins.includes(origin) &&
      isIncognito(each) === incognito,
  );
  if (audit) addFreshTab(audit, id, false);
}
