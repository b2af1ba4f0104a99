import { siteOf } from '../urls.js';
import { sameSiteOf, type SetCookie } from './set-cookie.js';

const WITHOUT_CREDENTIALS =
  'the request was made without credentials (a cross-origin fetch needs credentials: "include")';

/**
 * Why a well-formed cookie from `origin` never reached the jar. Chrome does not tell an extension the reason,
 * so this names each one that fits the cookie and the origins of the audited pages and frames.
 */
export function whyDropped(
  cookie: Pick<SetCookie, 'sameSite' | 'partitioned'>,
  origin: string,
  pageOrigins: string[],
): string {
  // For cookies, http and https on one domain are two sites.
  const schemeAndSite = (url: string): string => `${/^(?:https|wss):/.test(url)} ${siteOf(url)}`;
  const mayBeThirdParty = pageOrigins.some((page) => schemeAndSite(page) !== schemeAndSite(origin));
  if (mayBeThirdParty && sameSiteOf(cookie) !== 'none')
    return `it lacks SameSite=None, which a cookie from another site needs, or because ${WITHOUT_CREDENTIALS}`;
  if (mayBeThirdParty && !cookie.partitioned)
    return `third-party cookies are blocked (set it from the app's own site, or add Partitioned), or because ${WITHOUT_CREDENTIALS}`;
  return `${WITHOUT_CREDENTIALS}, or because its settings block this site's cookies`;
}
