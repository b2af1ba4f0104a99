import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInSessionStorage: Rule = {
  id: 'token-in-session-storage',
  title: 'Token in sessionStorage',
  group: 'storage',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen: 'A token is or was in a sessionStorage key or value.',
  why: 'sessionStorage ends with the tab, but until then every script on the page can read it. Duplicating or restoring the tab copies it.',
  fix: 'Keep the access token in a variable, and the refresh token in an HttpOnly cookie that the server sets. After a reload, get a new access token with that cookie.',
  sources: [SOURCES.owaspHtml5Storage, SOURCES.cwe922],
  check: (context) => storedIn(context, 'sessionStorage', (key) => `sessionStorage under "${key}"`),
};
