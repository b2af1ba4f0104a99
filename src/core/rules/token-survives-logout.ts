import type { CookieScope, Logout, Survivor } from '../facts.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';
import type { Severity } from '../schema/terms.js';
import { subject } from './drafts.js';
import type { Draft, Rule, RuleContext } from './rule.js';
import { SOURCES } from './sources.js';
import { survivorsOf } from './survivors.js';

const scopeOf = ({ path, domain }: CookieScope): string =>
  `Path=${path}${domain ? ` and Domain=${domain}` : ''}`;

const isSetAgain = ({ setAt = 0, location }: Survivor, { deletedCookies = [], time }: Logout): boolean =>
  deletedCookies.includes(location) && setAt > time;

function noteOf(survivor: Survivor, logout: Logout): string {
  const { surface, tabId, missedDeletion } = survivor;
  if (isSetAgain(survivor, logout))
    return ' The logout deleted it, but a reply that was still on its way set it again.';
  const isOtherTab = tabId !== undefined && logout.tabId !== undefined && tabId !== logout.tabId;
  if (surface === 'request')
    return ` ${tabId === -1 ? 'A worker' : isOtherTab ? 'Another tab' : 'The page'} still sends it.`;
  if (!missedDeletion) return isOtherTab ? ' It is in another tab.' : '';
  return ` The logout deleted it with ${scopeOf(missedDeletion.deleted)}, but it was set with ${scopeOf(missedDeletion.set)}. To delete a cookie, give the same Path and Domain.`;
}

/** Many servers end a session and leave its cookie in the browser, where it opens nothing. */
function judge(
  context: RuleContext,
  survivor: Survivor,
  logout: Logout,
): { severity?: Severity; note: string } {
  const { surface, tokenId, missedDeletion } = survivor;
  const note = noteOf(survivor, logout);
  const token = context.token(tokenId);
  if (surface === 'dom' || surface === 'globals') return { severity: 'medium', note };
  if (surface !== 'cookie' || token?.kind !== 'session') return { note };
  const check = context.facts.active?.checks['session-valid-after-logout'];
  if (check?.status === 'passed')
    return { severity: 'info', note: `${note} The server no longer accepts it.` };
  if (isSetAgain(survivor, logout)) return { note };
  if (logout.turnedAwayAt !== undefined)
    return { severity: 'low', note: `${note} The app no longer treats it as a session.` };
  // A cookie with an expiry may be a "remember me" cookie, which works without the deleted one.
  const isHalf = logout.deletedCookies && !missedDeletion && token.expiresAt === undefined;
  return isHalf
    ? { severity: 'low', note: ' The logout deleted another cookie, so this one may no longer work.' }
    : { note };
}

export const tokenSurvivesLogout: Rule = {
  id: 'token-survives-logout',
  title: 'Token survives logout',
  group: 'lifecycle',
  severity: 'high',
  severityNote:
    'medium in the markup or a global variable; low for a session cookie that seems not to work any more, and info once the active checks have confirmed that',
  fails: ['clean-logout'],
  raisedWhen:
    'Shortly after a logout, a token is still in browser storage or a cookie, or is still being sent.',
  why: 'The user believes that the session is over, but the next person at this browser, or any script, can still take the token.',
  fix: 'At logout, remove the tokens from every place where the app stores them, and tell the other tabs. Delete each cookie with the same Path and Domain that it was set with.',
  sources: [SOURCES.asvsClearOnLogout],
  check: (context) =>
    context.facts.logouts.flatMap((logout) =>
      survivorsOf(context, logout).map((survivor): Draft => {
        const { surface, origin, location, tokenId, time } = survivor;
        const { cookies } = context.facts;
        const at = { surface, origin, location };
        const isInJar =
          surface === 'cookie' && Object.values(cookies).some((cookie) => cookie.tokenId === tokenId);
        const isHeld = context.holdingsAt(at).some(({ tokens }) => tokens[tokenId]);
        const place =
          surface === 'request'
            ? `sent to ${location}`
            : `in ${surface === 'cookie' ? 'the cookie' : SURFACE_TABLE[surface].name} "${location}"`;
        const { severity, note } = judge(context, survivor, logout);
        return {
          severity,
          isDoubtful: severity === 'low',
          surface,
          origin,
          location,
          tokenIds: [tokenId],
          count: 1,
          firstSeen: time,
          lastSeen: time,
          stack: context.exposuresAt(at).find(({ hits }) => hits[tokenId])?.stack ?? '',
          present: surface === 'request' ? null : isInJar || isHeld,
          summary: (tokens) => `${subject(tokens, 'was')} still ${place} after logout.${note}`,
        };
      }),
    ),
};
