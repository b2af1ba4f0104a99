import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInLocalStorage: Rule = {
  id: 'token-in-local-storage',
  title: 'Token in localStorage',
  group: 'storage',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen: 'A token is or was in a localStorage key or value.',
  why: 'Every script of the origin can read localStorage, so one injected script or compromised dependency can carry the token off. It also stays on disk after the browser closes.',
  fix: 'Keep the access token in a variable, and the refresh token in an HttpOnly cookie that the server sets. After a reload, get a new access token with that cookie.',
  sources: [SOURCES.owaspHtml5Storage, SOURCES.cwe922],
  check: (context) => storedIn(context, 'localStorage', (key) => `localStorage under "${key}"`),
};
