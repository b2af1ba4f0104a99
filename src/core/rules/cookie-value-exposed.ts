import { fromExposure, isPresent, isWrite, partOf, tokensWhere } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

const READABLE = [
  'response',
  'url',
  'localStorage',
  'sessionStorage',
  'indexedDB',
  'cacheStorage',
  'cookie',
] as const;

export const cookieValueExposed: Rule = {
  id: 'cookie-value-exposed',
  title: "HttpOnly cookie's value exposed",
  group: 'cookies',
  severity: 'high',
  fails: EXPOSED,
  raisedWhen: 'The value of an HttpOnly cookie is also in a response body, a URL or browser storage.',
  why: 'HttpOnly hides the cookie from scripts. That is no help if they can read the same value somewhere else.',
  fix: 'Send the value only in the Set-Cookie header. Take it out of response bodies, HTML and URLs.',
  sources: [SOURCES.asvsHttpOnly],
  check: (context) =>
    READABLE.flatMap((surface) => context.exposures(surface)).flatMap((exposure) => {
      const tokenIds = tokensWhere(context, exposure, (token) => token.httpOnlyCookie !== undefined);
      const cookie = context.token(tokenIds[0] ?? '')?.httpOnlyCookie;
      if (cookie === undefined || exposure.action === 'read') return [];
      // token-in-readable-cookie reports a cookie that was set once with HttpOnly and once without.
      if (exposure.surface === 'cookie' && exposure.location === cookie) return [];
      const { surface, location } = exposure;
      const place = isWrite(exposure) ? `${surface} "${location}"` : `${partOf(exposure)} of ${location}`;
      return fromExposure(exposure, {
        surface: 'cookie',
        location: cookie,
        tokenIds,
        present: isWrite(exposure) ? isPresent(context, exposure) : null,
        summary: () => `The value of the HttpOnly cookie "${cookie}" is also in ${place}.`,
      });
    }),
};
