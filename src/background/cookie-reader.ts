import { domainMatches, type BrowserCookie } from '../core/cookies/set-cookie.js';
import { siteOf } from '../core/urls.js';
import type { DebuggerSensor } from './debugger/sensor.js';
import { within } from './timing.js';

const JAR_MS = 2000;
const SAME_SITE: Record<string, string | undefined> = {
  strict: 'Strict',
  lax: 'Lax',
  no_restriction: 'None',
};

function fromChrome(cookie: chrome.cookies.Cookie): BrowserCookie {
  const { name, value, httpOnly, secure, hostOnly, path, expirationDate } = cookie;
  const host = cookie.domain.replace(/^\./, '');
  return {
    name,
    value,
    httpOnly,
    secure,
    hostOnly,
    host,
    path,
    domain: hostOnly ? undefined : host,
    partitioned: cookie.partitionKey !== undefined,
    sameSite: SAME_SITE[cookie.sameSite],
    expiresAt: expirationDate === undefined ? undefined : expirationDate * 1000,
  };
}

interface ProtocolCookie extends Pick<
  chrome.cookies.Cookie,
  'name' | 'value' | 'domain' | 'path' | 'httpOnly' | 'secure'
> {
  /** -1 for a session cookie. */
  expires: number;
  sameSite?: string;
}

function fromProtocol(cookie: ProtocolCookie): BrowserCookie {
  const { domain, expires, sameSite } = cookie;
  const common = {
    ...cookie,
    hostOnly: !domain.startsWith('.'),
    expirationDate: expires < 0 ? undefined : expires,
  };
  return { ...fromChrome(common as unknown as chrome.cookies.Cookie), sameSite };
}

/** The jar's cookies for the sites of `origins`; undefined when this audit's jar cannot be read. */
export async function readCookies(
  audit: { tabIds: number[]; debugger: DebuggerSensor },
  origins: string[],
): Promise<BrowserCookie[] | undefined> {
  const [tabId] = audit.tabIds;
  if (tabId === undefined) return undefined;
  const sites = [...new Set(origins.map(siteOf))].filter(Boolean);
  const stores = await chrome.cookies.getAllCookieStores();
  const storeId = stores.find(({ tabIds }) => tabIds.includes(tabId))?.id;
  if (storeId === undefined) {
    // The cookies API knows nothing of the browser contexts that Puppeteer makes.
    const answer = await within(JAR_MS, audit.debugger.sendToTab(tabId, 'Network.getAllCookies'));
    const all = (answer as { cookies: ProtocolCookie[] } | undefined)?.cookies.map(fromProtocol);
    return all?.filter(({ host }) => sites.some((site) => domainMatches(host, site)));
  }
  const lists = await Promise.all(
    sites.map((domain) => chrome.cookies.getAll({ domain, storeId, partitionKey: {} })),
  );
  return lists.flat().map(fromChrome);
}
