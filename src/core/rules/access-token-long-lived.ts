import type { TokenRecord } from '../facts.js';
import { joseOf } from '../tokens/jwt.js';
import { durationInWords, SHORT_LIFETIME_SECONDS } from '../tokens/lifetime.js';
import { issuersOf } from './parties.js';
import type { Draft, Rule } from './rule.js';
import { SOURCES } from './sources.js';

/** In seconds; undefined when nothing that the audit saw says. */
function lifetimeOf(token: TokenRecord): number | undefined {
  const jose = joseOf(token);
  const start = (token.issuedAt ?? token.firstSeen) / 1000;
  const { exp, iat } = jose?.claims ?? {};
  if (typeof exp === 'number') return exp - (typeof iat === 'number' ? iat : start);
  if (token.expiresAt !== undefined) return token.expiresAt / 1000 - start;
  return token.noExpiryStated || jose?.format === 'jwt' ? Infinity : undefined;
}

export const accessTokenLongLived: Rule = {
  id: 'access-token-long-lived',
  title: 'Access token lives too long',
  group: 'lifecycle',
  severity: 'low',
  raisedWhen: 'An access token lasts over an hour, or has no expiry.',
  why: 'A server usually cannot cancel an access token, so a stolen one works until it expires.',
  fix: 'Let access tokens expire within minutes, and have the app get new ones as needed. State the lifetime in the exp claim of a JWT, or as expires_in in the response.',
  sources: [SOURCES.rfc6750Recommendations],
  check: ({ facts }) =>
    Object.values(facts.tokens).flatMap((token): Draft[] => {
      const seconds =
        token.kind === 'access' && token.firstSeen >= facts.clearedAt ? lifetimeOf(token) : undefined;
      if (seconds === undefined || seconds <= SHORT_LIFETIME_SECONDS) return [];
      const origin = issuersOf(token)[0] ?? facts.appOrigins[0] ?? '';
      const lasts = seconds === Infinity ? 'has no expiry' : `lasts ${durationInWords(seconds)}`;
      const time = token.firstSeen;
      const summary = (): string => `An access token from ${origin} ${lasts}.`;
      return [
        {
          surface: 'response',
          origin,
          location: origin,
          tokenIds: [token.id],
          summary,
          count: 1,
          firstSeen: time,
          lastSeen: time,
          stack: '',
          present: null,
        },
      ];
    }),
};
