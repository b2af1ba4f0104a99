import { secureVerdict } from '../cookies/verdicts.js';
import { faultyCookies } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const cookieMissingSecure: Rule = {
  id: 'cookie-missing-secure',
  title: 'Login cookie without Secure',
  group: 'cookies',
  severity: 'high',
  severityNote: 'low on localhost',
  fails: ['cookie-attributes'],
  raisedWhen: 'The server sets a cookie that holds a token, without Secure.',
  why: 'The browser also sends the cookie over plain HTTP, where anyone on the network can read it. Any other page can trigger such a request.',
  fix: 'Add Secure to the Set-Cookie line. Chrome accepts Secure cookies on localhost, so development needs no exception.',
  sources: [SOURCES.bbaCookieSecurity, SOURCES.asvsSecure],
  check: (context) =>
    faultyCookies(context, (cookie) => {
      const { verdict, note } = secureVerdict(cookie);
      return verdict === 'pass' ? undefined : { note, severity: verdict === 'warn' ? 'low' : undefined };
    }),
};
