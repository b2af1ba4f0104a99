import type { TokenRecord } from '../facts.js';
import { siteOf } from '../urls.js';
import { fromExposure, partOf, subject, tokensWhere } from './drafts.js';
import {
  audiencesOf,
  isAppSite,
  isForAppAlone,
  isLoginSite,
  isIssuerSite,
  isServiceKey,
  isTrusted,
  issuersOf,
} from './parties.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenSentToThirdParty: Rule = {
  id: 'token-sent-to-third-party',
  title: 'Token sent to a third party',
  group: 'transit',
  severity: 'critical',
  severityNote:
    'low for a CSRF token. While trustedOrigins is empty, the other site may be your own API, so an access token in an authorization header is only info, or medium if it was issued by or for the app and nothing names that site',
  fails: EXPOSED,
  raisedWhen:
    'A request carries a token to another site. The site that issued the token, those in its aud claim and trustedOrigins do not count.',
  why: 'That site, and everyone who can read its logs, can act as the user.',
  fix: 'Add the token only to requests for your own API, and scrub it from what analytics and error reporting collect. If the site is yours, list it under trustedOrigins.',
  sources: [SOURCES.rfc6750Recommendations],
  check: (context) =>
    context.exposures('request').flatMap((exposure) => {
      const { via, peer = '' } = exposure;
      if (isAppSite(context, peer) || isTrusted(context, peer)) return [];
      const isForeign = (token: TokenRecord): boolean =>
        !(
          token.kind === 'password' &&
          (siteOf(exposure.origin) === siteOf(peer) || isLoginSite(context, peer))
        ) &&
        !isIssuerSite(token, peer) &&
        !audiencesOf(token).some((audience) => siteOf(audience) === siteOf(peer)) &&
        !isServiceKey(context, token) &&
        // With no known issuer, a cookie or an id_token_hint is probably going back to the site that issued it.
        !((via === 'cookie' || via === 'hint') && issuersOf(token).length === 0);
      const tokenIds = tokensWhere(context, exposure, isForeign);
      if (tokenIds.length === 0) return [];
      const tokens = tokenIds.flatMap((id) => context.token(id) ?? []).filter(({ kind }) => kind !== 'csrf');
      const mayBeApi =
        via === 'authorization' &&
        context.settings.trustedOrigins.length === 0 &&
        tokens.every(({ kind }) => kind === 'access');
      const isStray = tokens.some((token) => isForAppAlone(context, token, peer));
      const caveat =
        mayBeApi && tokens.length > 0
          ? " If that is the app's own API, list it under trustedOrigins. After that, a token sent to any unlisted site is critical."
          : '';
      return fromExposure(exposure, {
        tokenIds,
        severity: tokens.length === 0 ? 'low' : !mayBeApi ? undefined : isStray ? 'medium' : 'info',
        summary: (tokens) =>
          `${subject(tokens, 'was')} sent to ${exposure.location} in ${partOf(exposure)}.${caveat}`,
      });
    }),
};
