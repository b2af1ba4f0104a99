import { sameSiteOf } from '../cookies/set-cookie.js';
import { failedCheck } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const corsCredentialsReflected: Rule = {
  id: 'cors-credentials-reflected',
  title: 'Refresh endpoint open to other origins',
  group: 'lifecycle',
  severity: 'critical',
  severityNote:
    "medium where SameSite keeps the cookie from other sites; high where it is left to the browser's default",
  active: true,
  fails: ['cors'],
  raisedWhen: 'A cookie-authenticated refresh endpoint allows a foreign or null origin with credentials.',
  why: "A page on any site that the user visits can refresh with the user's cookie and read the new access token.",
  fix: 'Compare Origin with a fixed list before you send Access-Control-Allow-Origin, and never allow null.',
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
        : "Only the browser's default for SameSite stands in the way.";
      return {
        ...draft,
        severity: isStated ? 'medium' : 'high',
        summary: (tokens) => `${draft.summary(tokens)} ${note}`,
      };
    }),
};
