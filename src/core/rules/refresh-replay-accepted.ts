import { failedCheck } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshReplayAccepted: Rule = {
  id: 'refresh-replay-accepted',
  title: 'Spent refresh token still works',
  group: 'lifecycle',
  severity: 'high',
  active: true,
  fails: ['reuse-detection'],
  raisedWhen: 'A refresh token that has been used still works after the grace period.',
  why: "Rotation protects nothing while old tokens stay valid: a thief's copy is as good as the newest.",
  fix: 'Rotate the refresh token on every use, and refuse a spent one after a grace period of seconds at most.',
  sources: [SOURCES.rfc9700RefreshTokens],
  check: (context) => failedCheck(context, 'refresh-replay-accepted'),
};
