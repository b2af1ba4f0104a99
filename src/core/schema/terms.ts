export { SURFACES, type Surface } from './surfaces.js';

export const SEVERITIES = ['critical', 'high', 'medium', 'low', 'info'] as const;
export type Severity = (typeof SEVERITIES)[number];

export function isAtLeast(severity: Severity, threshold: Severity): boolean {
  return SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(threshold);
}

export const TOKEN_KINDS = ['access', 'refresh', 'id', 'session', 'password', 'link', 'csrf'] as const;
export type TokenKind = (typeof TOKEN_KINDS)[number];

/** Each kind as it reads in a sentence, the most harmful first. */
export const KIND_NOUNS: Record<TokenKind, string> = {
  password: 'password',
  refresh: 'refresh token',
  session: 'session token',
  link: 'link secret',
  access: 'access token',
  id: 'ID token',
  csrf: 'CSRF token',
};

export const RULE_IDS = [
  'token-in-local-storage',
  'token-in-session-storage',
  'token-in-indexeddb',
  'token-broadcast',
  'token-posted-to-any-origin',
  'token-posted-cross-origin',
  'cookie-missing-httponly',
  'cookie-missing-secure',
  'cookie-weak-samesite',
  'cookie-too-broad',
  'cookie-rejected',
  'cookie-value-exposed',
  'service-worker-scope-widened',
  'service-worker-controls-auth',
  'service-worker-can-reach-token',
  'service-worker-reads-token',
  'service-worker-stores-token',
  'token-in-cache-storage',
  'token-in-readable-cookie',
  'token-in-url',
  'token-sent-to-third-party',
  'token-over-plaintext',
  'token-in-console',
  'refresh-token-in-response',
  'token-response-cacheable',
  'refresh-not-rotated',
  'refresh-race',
  'access-token-long-lived',
  'token-survives-logout',
  'cors-credentials-reflected',
  'refresh-replay-accepted',
  'refresh-replay-keeps-session',
  'refresh-valid-after-logout',
  'refresh-not-rate-limited',
  'token-in-dom',
  'token-in-global',
  'token-in-window-name',
  'token-in-file-system',
  'token-in-encrypted-storage',
  'password-in-cookie',
  'session-not-renewed',
  'session-valid-after-logout',
] as const;
export type RuleId = (typeof RULE_IDS)[number];
