import { sameSiteVerdict } from '../cookies/verdicts.js';
import { faultyCookies } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const cookieWeakSameSite: Rule = {
  id: 'cookie-weak-samesite',
  title: 'Credential cookie without SameSite=Strict',
  group: 'cookies',
  severity: 'medium',
  severityNote: 'low for Lax',
  fails: ['cookie-attributes'],
  raisedWhen: "A credential cookie's SameSite is absent, invalid, None or Lax.",
  why: 'Requests that another site starts can carry the cookie, which opens the endpoints behind it to cross-site request forgery.',
  fix: "Set SameSite=Strict. A refresh cookie is only needed on the app's own fetch calls, so links into the app still work.",
  sources: [SOURCES.bbaCookieSecurity],
  check: (context) =>
    faultyCookies(context, (cookie) => {
      const { verdict, note } = sameSiteVerdict(cookie);
      return verdict === 'pass' ? undefined : { note, severity: verdict === 'warn' ? 'low' : undefined };
    }),
};
