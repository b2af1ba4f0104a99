import { secureVerdict } from '../cookies/verdicts.js';
import { faultyCookies } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const cookieMissingSecure: Rule = {
  id: 'cookie-missing-secure',
  title: 'Credential cookie without Secure',
  group: 'cookies',
  severity: 'high',
  severityNote: 'low on loopback',
  fails: ['cookie-attributes'],
  raisedWhen: 'A token endpoint sets a credential cookie without Secure.',
  why: 'One plain HTTP request to the host, which any page can cause, shows the cookie to everyone on the network path.',
  fix: 'Add Secure to the Set-Cookie line. Chrome accepts Secure cookies on localhost, so development needs no exception.',
  sources: [SOURCES.bbaCookieSecurity, SOURCES.asvsSecure],
  check: (context) =>
    faultyCookies(context, (cookie) => {
      const { verdict, note } = secureVerdict(cookie);
      return verdict === 'pass' ? undefined : { note, severity: verdict === 'warn' ? 'low' : undefined };
    }),
};
