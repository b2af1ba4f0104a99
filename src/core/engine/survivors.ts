import { keyOf } from '../collections.js';
import type { Facts, Logout, Place, Survivor, TokenRecord } from '../facts.js';
import { siteOf } from '../urls.js';
import { isSamePlace } from './places.js';

/** How long after its last response a logout is given to clean up. */
export const LOGOUT_SETTLES_MS = 1200;
/** Requests that other tabs had begun, or begin before they hear of the logout, are let off for this long. */
export const LOGOUT_SPREADS_MS = 600;
/** A slow clean-up, within this time, still takes a finding back. */
const LATE_CLEANUP_MS = 10_000;

/** Whether a token belongs to the login session that a logout was meant to end. */
export function predates(token: TokenRecord, logout: Logout): boolean {
  if (token.dormant) return false;
  if (token.issuedAt !== undefined) return token.issuedAt <= logout.time;
  return token.firstSeen < (logout.nextLoginAt ?? Infinity);
}

export function addSurvivor(logout: Logout, survivor: Survivor): void {
  if (!logout.survivors.some((each) => each.tokenId === survivor.tokenId && isSamePlace(each, survivor)))
    logout.survivors.push(survivor);
}

/** Lists what the stores and the cookie jar still hold of a logged-out session. */
export function collectSurvivors(facts: Facts, logout: Logout, time: number): void {
  const keyOfSurvivor = ({ surface, origin, location }: Place, tokenId: string): string =>
    keyOf(surface, origin, location, tokenId);
  const listed = new Set(logout.survivors.map((each) => keyOfSurvivor(each, each.tokenId)));
  const add = (place: Place, tokenId: string, note?: string): void => {
    const token = facts.tokens[tokenId];
    const key = keyOfSurvivor(place, tokenId);
    if (!token || !predates(token, logout) || listed.has(key)) return;
    listed.add(key);
    const { surface, origin, location } = place;
    logout.survivors.push({ surface, origin, location, tokenId, time, note });
  };
  // A provider keeps its own session when the user logs out of one app.
  const ownSites = new Set(
    [...facts.appOrigins, logout.url ?? '', facts.refreshRequest?.url ?? ''].map(siteOf),
  );
  for (const cookie of Object.values(facts.cookies)) {
    if (!cookie.tokenId || !ownSites.has(siteOf(cookie.origin))) continue;
    if ((cookie.expiresAt ?? Infinity) <= time) continue;
    const note =
      cookie.missedDeletion &&
      `The logout deleted it with ${cookie.missedDeletion}, but it was set with Path=${cookie.path}${cookie.hostOnly ? '' : ` and Domain=${cookie.domain}`}. A deletion has to repeat both.`;
    add({ surface: 'cookie', origin: cookie.origin, location: cookie.name }, cookie.tokenId, note);
  }
  for (const holding of Object.values(facts.holdings)) {
    if (holding.unverified || (holding.surface === 'cookie' && !ownSites.has(siteOf(holding.origin))))
      continue;
    const isOtherTab =
      holding.tabId !== undefined && logout.tabId !== undefined && holding.tabId !== logout.tabId;
    for (const id of Object.keys(holding.tokens))
      add(holding, id, isOtherTab ? 'It is in another tab.' : undefined);
  }
  logout.settled = true;
}

export function withdrawSurvivors(facts: Facts, place: Place, tokenIds: string[], time: number): void {
  const logout = facts.logouts.at(-1);
  if (!logout || time > Math.min(logout.endedAt + LATE_CLEANUP_MS, logout.nextLoginAt ?? Infinity)) return;
  logout.survivors = logout.survivors.filter(
    (each) => !(isSamePlace(each, place) && tokenIds.includes(each.tokenId)),
  );
}
