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
  why: 'Logout only cleared the browser, so a stolen token outlives the one thing that the user can do about it.',
  fix: 'Revoke the session on the server at logout.',
  sources: [SOURCES.asvsSessionTermination],
  check: (context) => failedCheck(context, 'refresh-valid-after-logout'),
};
