import { httpOnlyVerdict } from '../cookies/verdicts.js';
import { faultyCookies } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const cookieMissingHttpOnly: Rule = {
  id: 'cookie-missing-httponly',
  title: 'Credential cookie without HttpOnly',
  group: 'cookies',
  severity: 'high',
  fails: [...EXPOSED, 'cookie-attributes'],
  raisedWhen: 'A token endpoint sets a credential cookie without HttpOnly.',
  why: 'Any script on the page can take the credential from document.cookie and use it elsewhere.',
  fix: 'Add HttpOnly to the Set-Cookie line. If the page needs to know whether the user is logged in, give it a separate flag.',
  sources: [SOURCES.bbaCookieSecurity, SOURCES.asvsHttpOnly],
  check: (context) =>
    faultyCookies(context, (cookie) =>
      cookie.httpOnly ? undefined : { note: httpOnlyVerdict(cookie).note },
    ),
};
