import { sameSiteOf } from '../cookies/set-cookie.js';
import { failedCheck } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const corsCredentialsReflected: Rule = {
  id: 'cors-credentials-reflected',
  title: 'Refresh endpoint open to other origins',
  group: 'lifecycle',
  severity: 'critical',
  severityNote: 'medium if the cookie has SameSite=Strict or Lax; high if it has no valid SameSite',
  active: true,
  fails: ['cors'],
  raisedWhen:
    'The URL that trades a cookie for new tokens lets an unknown origin, or the origin "null", read its response (CORS).',
  why: "A page on any site that the user visits can call that URL with the user's cookie, and read the new access token.",
  fix: 'Send Access-Control-Allow-Origin only if the Origin header is on a fixed list of your own origins. Never allow "null".',
  sources: [SOURCES.asvsCors],
  check: (context) =>
    failedCheck(context, 'cors-credentials-reflected').map((draft) => {
      const { issuedCookies, refreshRequest } = context.facts;
      const cookie = Object.values(issuedCookies).findLast(({ name }) => name === refreshRequest?.cookieName);
      const sameSite = cookie ? sameSiteOf(cookie) : 'absent';
      if (sameSite === 'none') return draft;
      const isStated = sameSite === 'strict' || sameSite === 'lax';
      const note = isStated
        ? 'SameSite keeps the cookie from other sites, but not from other origins of this site.'
        : "The cookie has no valid SameSite, so only the browser's default keeps it from other sites.";
      return {
        ...draft,
        severity: isStated ? 'medium' : 'high',
        summary: (tokens) => `${draft.summary(tokens)} ${note}`,
      };
    }),
};
