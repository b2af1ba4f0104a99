import type { TokenRecord } from '../facts.js';
import { fromExposure, partOf, subject, tokensWhere } from './drafts.js';
import { isIssuerSite, isServiceKey, issuersOf } from './parties.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInUrl: Rule = {
  id: 'token-in-url',
  title: 'Token in a URL',
  group: 'transit',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen: "A token is in a URL's path, query or fragment, a history entry, a Referer or a WebSocket URL.",
  why: 'URLs end up in browser history, server and proxy logs, analytics, and links that people share.',
  fix: 'Send tokens in the Authorization header or a POST body. If a login provider puts them in the URL, switch it to the "authorization code flow with PKCE", which sends a one-time code instead. Open WebSockets with a cookie or a one-time ticket.',
  sources: [SOURCES.rfc9700BrowserHistory, SOURCES.cwe598],
  check: (context) =>
    context.exposures('url').flatMap((exposure) => {
      const { via, peer = '', location } = exposure;
      const isHintToIssuer = (token: TokenRecord): boolean =>
        via === 'hint' && token.kind === 'id' && (issuersOf(token).length === 0 || isIssuerSite(token, peer));
      const tokenIds = tokensWhere(
        context,
        exposure,
        // A link's secret belongs in its URL. If it reaches another site, token-sent-to-third-party reports it.
        (token) =>
          token.kind !== 'link' &&
          token.kind !== 'csrf' &&
          !isHintToIssuer(token) &&
          !isServiceKey(context, token),
      );
      if (tokenIds.length === 0) return [];
      const place =
        via === 'state'
          ? partOf(exposure)
          : via === 'referer'
            ? `the address ${location}, which was passed on in the Referer header`
            : `${partOf(exposure)} of ${location}`;
      return fromExposure(exposure, {
        tokenIds,
        summary: (tokens) => `${subject(tokens, 'was')} in ${place}.`,
      });
    }),
};
