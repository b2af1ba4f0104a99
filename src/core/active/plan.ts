import type { Facts } from '../facts.js';
import type { ActivePlan } from '../schema/protocol.js';
import type { Settings } from '../schema/settings.js';
import { isLoopback, originOf, withoutQuery } from '../urls.js';

export const TITLES = {
  'session-valid-after-logout': 'The session ends on the server at logout',
  'refresh-valid-after-logout': 'The refresh token stops working at logout',
  'cors-credentials-reflected': 'Other origins cannot read the refresh response',
  'refresh-replay-accepted': 'A used refresh token is refused',
  'refresh-replay-keeps-session': 'Reusing a refresh token ends the session',
  'refresh-not-rate-limited': 'Refreshes are rate limited',
} as const;

export type CheckId = keyof typeof TITLES;
export const CHECKS = Object.keys(TITLES) as CheckId[];

export const RATE_SERIES = 20;
/** Repeats of reads, to verify credentials and to test the logout. */
export const READ_BUDGET = 60;
/** One after logout, two to rotate, two for CORS, two rounds of replay, and the series. */
export const REFRESH_BUDGET = 1 + 2 + 2 + 4 + RATE_SERIES;
export const REQUEST_BUDGET = READ_BUDGET + REFRESH_BUDGET;
/** A reserved name, which is only ever sent as the value of an Origin header. */
export const FOREIGN_ORIGIN = 'https://tokentrail.invalid';

export function isAllowed(url: string, settings: Settings): boolean {
  return (
    isLoopback(url) ||
    settings.activeOrigins.some((origin) => !origin.includes('*') && originOf(origin) === originOf(url))
  );
}

export const notAllowed = (origin: string): string =>
  `${origin} is not on your own machine. To allow these requests, list it in activeOrigins or give it to --active-origin.`;

export function planOf({ refreshRequest: refresh, reads }: Facts, settings: Settings): ActivePlan | null {
  const requests = [...(refresh ? [refresh] : []), ...reads.map(({ url }) => ({ method: 'GET', url }))];
  const request = requests.find(({ url }) => !isAllowed(url, settings)) ?? requests[0];
  if (!request) return null;
  const readSteps = [
    'Repeat a few GET requests that the app made: logged out, and with each cookie or token by itself.',
    'If the audit saw a logout, repeat one with the cookie or token from before it.',
  ];
  const refreshSteps = [
    'Refresh with the token of a session that was logged out, if the audit saw one.',
    'Refresh twice with the current token. The token that the app has may then stop working.',
    ...(refresh?.cookieName === undefined
      ? []
      : [`Refresh with Origin set to ${FOREIGN_ORIGIN}, and to null.`]),
    `Send a refresh token that has been replaced twice, then the newest one. If either works, do both again after ${settings.replayWaitSeconds} seconds.`,
    `Refresh up to ${RATE_SERIES} times in a row, until the server answers 429.`,
  ];
  return {
    method: request.method,
    url: withoutQuery(request.url),
    origin: originOf(request.url),
    allowed: isAllowed(request.url, settings),
    budget: (reads.length > 0 ? READ_BUDGET : 0) + (refresh ? REFRESH_BUDGET : 0),
    steps: [...(reads.length > 0 ? readSteps : []), ...(refresh ? refreshSteps : [])],
  };
}
