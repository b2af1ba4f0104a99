import { failedCheck } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshReplayKeepsSession: Rule = {
  id: 'refresh-replay-keeps-session',
  title: 'Replay does not end the session',
  group: 'lifecycle',
  severity: 'medium',
  active: true,
  fails: ['reuse-detection'],
  raisedWhen: 'After a spent refresh token is replayed and refused, the newest one still works.',
  why: 'A replay means that two parties hold the session. The server cannot tell which is the thief, who may be the one with the newest token.',
  fix: 'When a spent refresh token comes back, revoke every token of that session.',
  sources: [SOURCES.rfc9700RefreshTokens],
  check: (context) => failedCheck(context, 'refresh-replay-keeps-session'),
};
