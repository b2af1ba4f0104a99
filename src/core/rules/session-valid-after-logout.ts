import { durationInWords, isShortLived, lifeOf } from '../tokens/lifetime.js';
import { failedCheck } from './drafts.js';
import type { Draft, Rule } from './rule.js';
import { SOURCES } from './sources.js';

const SELF_CONTAINED_FIX =
  'The whole session is inside this token, so the server has no record to delete at logout. Keep sessions in a database instead, or put a session id into the token and refuse ids that have logged out. A short lifetime limits the harm.';

export const sessionValidAfterLogout: Rule = {
  id: 'session-valid-after-logout',
  title: 'Session still works after logout',
  group: 'lifecycle',
  severity: 'high',
  severityNote:
    'medium for a JWT or a signed or encrypted cookie that will expire; low if it does so within an hour',
  active: true,
  fails: ['clean-logout'],
  raisedWhen: 'After a logout, the old session cookie or token still opens a request that needs a login.',
  why: 'The logout only cleared the browser. Whoever has a copy of the cookie or token stays logged in, and the user can do nothing about it.',
  fix: 'End the session on the server at logout: delete its record or revoke the token, and do not only clear the cookie.',
  sources: [SOURCES.asvsSessionTermination],
  check: (context) =>
    failedCheck(context, 'session-valid-after-logout').map((draft): Draft => {
      const token = context.token(draft.tokenIds[0] ?? '');
      // Use the origin: the request that proved it can differ between runs, and the finding's id must stay the same.
      const located = { ...draft, location: draft.origin };
      if (!token) return located;
      const life = lifeOf(token);
      if (!life.isSelfContained) return located;
      const left = ((life.expiresAt ?? NaN) - draft.firstSeen) / 1000;
      const note =
        left === Infinity
          ? 'It never expires.'
          : Number.isNaN(left)
            ? 'It is signed or encrypted, and does not say when it expires.'
            : `It is signed or encrypted, and has about ${durationInWords(left)} left.`;
      return {
        ...located,
        severity: left === Infinity ? 'high' : isShortLived(life, draft.firstSeen) ? 'low' : 'medium',
        fix: SELF_CONTAINED_FIX,
        summary: (tokens) => `${draft.summary(tokens)} ${note}`,
      };
    }),
};
