import { failedCheck } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshReplayKeepsSession: Rule = {
  id: 'refresh-replay-keeps-session',
  title: 'Reusing a refresh token does not end the session',
  group: 'lifecycle',
  severity: 'medium',
  active: true,
  fails: ['reuse-detection'],
  raisedWhen:
    'The server refuses a used refresh token, but goes on accepting the newest one of that session.',
  why: 'When a used token comes back, somebody has probably copied it. The server cannot tell the user from the thief, and the thief may be the one with the newest token.',
  fix: 'When a used refresh token comes back, have the server cancel every token of that session. Login providers call this setting "reuse detection".',
  sources: [SOURCES.rfc9700RefreshTokens],
  check: (context) => failedCheck(context, 'refresh-replay-keeps-session'),
};
