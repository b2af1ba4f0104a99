import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInReadableCookie: Rule = {
  id: 'token-in-readable-cookie',
  title: 'Token in a cookie that scripts can read',
  group: 'cookies',
  severity: 'by-kind',
  fails: [...EXPOSED, 'cookie-attributes'],
  raisedWhen: 'A token is in a cookie without HttpOnly, whoever set it.',
  why: 'Every script on the page can read it, as with localStorage, and the browser also attaches it to requests that do not need it.',
  fix: 'Have the server set the cookie with HttpOnly, which JavaScript cannot do. If your JavaScript needs the token, keep it in a variable instead.',
  sources: [SOURCES.bbaCookieStorage],
  check: (context) => storedIn(context, 'cookie', (name) => `the readable cookie "${name}"`),
};
