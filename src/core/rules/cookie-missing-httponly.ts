import { httpOnlyVerdict } from '../cookies/verdicts.js';
import { faultyCookies } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const cookieMissingHttpOnly: Rule = {
  id: 'cookie-missing-httponly',
  title: 'Login cookie without HttpOnly',
  group: 'cookies',
  severity: 'high',
  fails: [...EXPOSED, 'cookie-attributes'],
  raisedWhen: 'The server sets a cookie that holds a token, without HttpOnly.',
  why: 'Any script on the page can take the token from document.cookie and use it elsewhere.',
  fix: 'Add HttpOnly to the Set-Cookie line. If the page needs to know whether the user is logged in, set a second cookie that says only that.',
  sources: [SOURCES.bbaCookieSecurity, SOURCES.asvsHttpOnly],
  check: (context) =>
    faultyCookies(context, (cookie) =>
      cookie.httpOnly ? undefined : { note: httpOnlyVerdict(cookie).note },
    ),
};
