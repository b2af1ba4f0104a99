import { fromExposure, partOf, tokensWhere } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshTokenInResponse: Rule = {
  id: 'refresh-token-in-response',
  title: "The page's JavaScript receives a long-lived token",
  group: 'lifecycle',
  severity: 'low',
  severityNote:
    'medium if the app has a session cookie, and still puts a refresh token in its HTML or in a response after the login',
  fails: ['refresh-token-out-of-reach'],
  raisedWhen: "The page's script receives a refresh token, or a session token that is in no HttpOnly cookie.",
  why: 'A script that is injected into the page can read the response too, and can use the token long after the tab has closed.',
  fix: 'Keep the token on your server, or set it as an HttpOnly cookie. Give the page a short-lived access token at most.',
  sources: [SOURCES.bbaBrowserClient],
  check: (context) =>
    context.exposures('response').flatMap((exposure) => {
      const tokenIds = tokensWhere(
        context,
        exposure,
        ({ kind, httpOnlyCookie }) =>
          kind === 'refresh' || (kind === 'session' && httpOnlyCookie === undefined),
      );
      if (exposure.worker || tokenIds.length === 0) return [];
      const hasSessionCookie = Object.values(context.facts.tokens).some(
        ({ kind, httpOnlyCookie }) => kind === 'session' && httpOnlyCookie,
      );
      const isNeedless =
        tokensWhere(
          context,
          exposure,
          ({ kind, besideSession }) =>
            kind === 'refresh' &&
            (besideSession === true || (hasSessionCookie && exposure.via === 'document')),
        ).length > 0;
      return fromExposure(exposure, {
        tokenIds,
        severity: isNeedless ? 'medium' : undefined,
        summary: (tokens) =>
          `The page's script received ${tokens} in ${partOf(exposure)} of ${exposure.location}.`,
      });
    }),
};
