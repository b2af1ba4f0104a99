import type { TokenRecord } from '../facts.js';
import { joseOf } from '../tokens/jwt.js';
import { matchesOrigin, originOf, parseUrl, siteOf } from '../urls.js';
import type { RuleContext } from './rule.js';

/** Who is who: the app, a token's issuer and audiences, and the origins that the user trusts. */

const urlsIn = (claim: unknown): string[] =>
  [claim]
    .flat()
    .filter((each): each is string => typeof each === 'string' && Boolean(parseUrl(each)?.hostname));

export function issuersOf(token: TokenRecord): string[] {
  return [...(token.issuer ? [token.issuer] : []), ...urlsIn(joseOf(token)?.claims.iss).map(originOf)];
}

export function audiencesOf(token: TokenRecord): string[] {
  return urlsIn(joseOf(token)?.claims.aud).map(originOf);
}

export function isAppSite({ facts }: RuleContext, origin: string): boolean {
  return facts.appOrigins.some((app) => siteOf(app) === siteOf(origin));
}

export function isTrusted({ settings }: RuleContext, origin: string): boolean {
  return settings.trustedOrigins.some((pattern) => matchesOrigin(pattern, origin));
}

export function isIssuerSite(token: TokenRecord, origin: string): boolean {
  return issuersOf(token).some((issuer) => siteOf(issuer) === siteOf(origin));
}

/**
 * Some services call their public key `access_token`. A value that is known only by such a name, and was only
 * ever seen on its way to one other site, is that site's key and not the user's session.
 */
export function isServiceKey(context: RuleContext, token: TokenRecord): boolean {
  if (token.confirmed || token.kind !== 'access' || joseOf(token)) return false;
  const seen = Object.values(context.facts.exposures).filter(({ hits }) => hits[token.id]);
  const isOutgoing = seen.every(
    ({ surface, origin, peer = '' }) =>
      (surface === 'request' || surface === 'url') && siteOf(peer) !== siteOf(origin),
  );
  return (
    isOutgoing &&
    new Set(seen.map(({ peer = '' }) => siteOf(peer))).size === 1 &&
    !isAppSite(context, seen[0]?.peer ?? '')
  );
}

/** Whether the app's own origin issued the token or is its audience, and nothing has named `origin` as its API. */
export function isForAppAlone({ facts }: RuleContext, token: TokenRecord, origin: string): boolean {
  const site = siteOf(origin);
  if (facts.namedSites.includes(site) || JSON.stringify(joseOf(token)?.claims ?? {}).includes(site))
    return false;
  return [...issuersOf(token), ...audiencesOf(token)].some((own) => facts.appOrigins.includes(own));
}

/** Several sites may get the password. The login provider is the one whose response looks most like a login. */
export function isLoginSite(context: RuleContext, origin: string): boolean {
  const worked = new Set(Object.values(context.facts.tokens).map(({ login }) => login));
  const attempts = context.facts.logins
    .filter(({ hasPassword }) => hasPassword)
    .map(({ id, url, refusal, issuedTokens }) => {
      const isOwn = isAppSite(context, url);
      // Trackers set cookies too.
      const score = worked.has(id) ? (issuedTokens || isOwn ? 4 : 2) : isOwn ? 3 : refusal ? 1 : 0;
      return { site: siteOf(url), score };
    });
  const best = Math.max(...attempts.map(({ score }) => score));
  return attempts.some(({ site, score }) => site === siteOf(origin) && score === best);
}
