import { isCredential, type Logout, type Survivor } from '../facts.js';
import { siteOf } from '../urls.js';
import type { RuleContext } from './rule.js';

/** Other tabs are given this long to hear of a logout and stop sending its tokens. */
const LOGOUT_SPREADS_MS = 600;

/** The tokens left after a logout that the app should have removed. */
export function survivorsOf(context: RuleContext, logout: Logout): Survivor[] {
  const { appOrigins, refreshRequest } = context.facts;
  // A provider keeps its own session when the user logs out of one app.
  const ownSites = new Set([...appOrigins, logout.url ?? '', refreshRequest?.url ?? ''].map(siteOf));
  return logout.survivors.filter(({ surface, origin, time, tokenId }) => {
    const token = context.token(tokenId);
    if (token && !isCredential(token) && token.kind !== 'password') return false;
    if (surface === 'request') return time >= logout.endedAt + LOGOUT_SPREADS_MS;
    return surface !== 'cookie' || ownSites.has(siteOf(origin));
  });
}
