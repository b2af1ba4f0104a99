import { failedCheck } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshValidAfterLogout: Rule = {
  id: 'refresh-valid-after-logout',
  title: 'Refresh token works after logout',
  group: 'lifecycle',
  severity: 'high',
  active: true,
  fails: ['clean-logout'],
  raisedWhen: 'The refresh token of a logged-out session still gets new tokens.',
  why: 'The logout only cleared the browser. Whoever has a copy of the refresh token stays logged in, and the user can do nothing about it.',
  fix: 'At logout, have the server cancel (revoke) the refresh token.',
  sources: [SOURCES.asvsSessionTermination],
  check: (context) => failedCheck(context, 'refresh-valid-after-logout'),
};
