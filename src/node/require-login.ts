import type { Login } from '../core/schema/report.js';

const DEFAULT_ADVICE = 'Log in during the audit, with --login or --script.';

/** Why the report fails `requireLogin`, if it does. A saved report may have no `login`, and is judged by its tokens. */
export function requiredLoginError({
  login,
  tokens,
}: {
  login?: Login | undefined;
  tokens: readonly unknown[];
}): string | undefined {
  const isMissing = login ? login.status === 'none' || login.status === 'refused' : tokens.length === 0;
  if (!isMissing) return undefined;
  return `A login is required. ${login?.summary ?? 'No token was seen.'} ${login?.advice ?? DEFAULT_ADVICE}`;
}
