import type { RuleId, TokenKind } from '../schema/terms.js';

/** The rules whose own `fix` is written for access and refresh tokens. */
const FOR_API_TOKENS = new Set<RuleId>([
  'token-in-local-storage',
  'token-in-session-storage',
  'token-in-indexeddb',
  'token-in-cache-storage',
  'token-in-encrypted-storage',
  'token-in-window-name',
  'token-in-url',
  'token-broadcast',
]);

const ADVICE: Partial<Record<TokenKind, string>> = {
  password:
    'Send the password only in the body of the login request, and keep no copy of it. To keep the user logged in, have the server set an HttpOnly session cookie.',
  session:
    'Keep the session token only in an HttpOnly cookie that the server sets. Your JavaScript then needs no copy of it.',
  link: "Send the link's secret to your server once, and keep no copy of it. Have the server refuse it after that.",
};

/** A rule's fix for these kinds of token. Advice on access tokens is no help with a leaked password. */
export function fixFor({ id, fix }: { id: RuleId; fix: string }, kinds: readonly TokenKind[]): string {
  if (!FOR_API_TOKENS.has(id) || kinds.length === 0) return fix;
  const own = kinds.flatMap((kind) => ADVICE[kind] ?? []);
  return [...own, ...(own.length < kinds.length ? [fix] : [])].join(' ');
}
