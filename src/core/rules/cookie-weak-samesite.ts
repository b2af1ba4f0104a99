import { sameSiteVerdict } from '../cookies/verdicts.js';
import { faultyCookies } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const cookieWeakSameSite: Rule = {
  id: 'cookie-weak-samesite',
  title: 'Login cookie without SameSite=Strict',
  group: 'cookies',
  severity: 'medium',
  severityNote: 'low for Lax',
  fails: ['cookie-attributes'],
  raisedWhen: 'A cookie that holds a token has no valid SameSite, or has None or Lax.',
  why: 'Another site can make the browser send a request with this cookie, and so act as the user. This is called cross-site request forgery (CSRF).',
  fix: 'Set SameSite=Strict. Use Lax only for a session cookie that must also work when a link on another site opens the app.',
  sources: [SOURCES.bbaCookieSecurity],
  check: (context) =>
    faultyCookies(context, (cookie) => {
      const { verdict, note } = sameSiteVerdict(cookie);
      return verdict === 'pass' ? undefined : { note, severity: verdict === 'warn' ? 'low' : undefined };
    }),
};
