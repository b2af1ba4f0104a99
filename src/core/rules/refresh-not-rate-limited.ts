import { failedCheck } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshNotRateLimited: Rule = {
  id: 'refresh-not-rate-limited',
  title: 'Refresh endpoint shows no rate limit',
  group: 'lifecycle',
  severity: 'info',
  active: true,
  raisedWhen:
    'The server answers none of 20 refresh requests in a row with the status 429 and a Retry-After header.',
  why: 'Without a limit, a broken client, or an attacker who guesses tokens, can call the endpoint as fast as it answers. This is advice: no standard demands it.',
  fix: 'Limit the refresh requests of each session and IP address, and count failed ones too. Past the limit, answer 429 with a Retry-After header.',
  sources: [SOURCES.rfc6585TooManyRequests],
  check: (context) => failedCheck(context, 'refresh-not-rate-limited'),
};
