import { failedCheck } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshReplayAccepted: Rule = {
  id: 'refresh-replay-accepted',
  title: 'Used refresh token still works',
  group: 'lifecycle',
  severity: 'high',
  active: true,
  fails: ['reuse-detection'],
  raisedWhen: 'A refresh token that has been used still works after a wait (the setting replayWaitSeconds).',
  why: 'While old refresh tokens stay valid, a stolen one is as good as the newest.',
  fix: 'Have the server issue a new refresh token on every refresh, and refuse the old one after a few seconds at most. Login providers call this setting "refresh token rotation".',
  sources: [SOURCES.rfc9700RefreshTokens],
  check: (context) => failedCheck(context, 'refresh-replay-accepted'),
};
