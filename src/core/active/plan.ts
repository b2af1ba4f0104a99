import type { Facts } from '../facts.js';
import type { ActivePlan } from '../schema/protocol.js';
import type { Settings } from '../schema/settings.js';
import { isLoopback, originOf, withoutQuery } from '../urls.js';

export const TITLES = {
  'refresh-valid-after-logout': 'The refresh token stops working at logout',
  'cors-credentials-reflected': 'Foreign origins cannot read a refresh',
  'refresh-replay-accepted': 'A spent refresh token is refused',
  'refresh-replay-keeps-session': 'A replay ends the session',
  'refresh-not-rate-limited': 'Refreshes are rate limited',
} as const;

export type CheckId = keyof typeof TITLES;
export const CHECKS = Object.keys(TITLES) as CheckId[];

export const RATE_SERIES = 20;
/** One after logout, two to rotate, two for CORS, two rounds of replay, and the series. */
export const REQUEST_BUDGET = 1 + 2 + 2 + 4 + RATE_SERIES;
/** A reserved name, which is only ever sent as the value of an Origin header. */
export const FOREIGN_ORIGIN = 'https://tokentrail.invalid';

export function isAllowed(url: string, settings: Settings): boolean {
  return (
    isLoopback(url) ||
    settings.activeOrigins.some((origin) => !origin.includes('*') && originOf(origin) === originOf(url))
  );
}

export function planOf({ refreshRequest: request }: Facts, settings: Settings): ActivePlan | null {
  if (!request) return null;
  return {
    method: request.method,
    url: withoutQuery(request.url),
    origin: originOf(request.url),
    allowed: isAllowed(request.url, settings),
    budget: REQUEST_BUDGET,
    steps: [
      'Refresh with the token of a session that was logged out, if the audit saw one.',
      'Refresh twice with the current token. The app is left with a spent one.',
      ...(request.cookieName === undefined
        ? []
        : [`Refresh with Origin set to ${FOREIGN_ORIGIN}, and to null.`]),
      `Replay the token from two rotations back, then try the newest. If either works, do both again after ${settings.replayWaitSeconds} seconds.`,
      `Refresh up to ${RATE_SERIES} times in a row, until the server answers 429.`,
    ],
  };
}
