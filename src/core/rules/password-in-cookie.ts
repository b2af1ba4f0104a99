import { faultyCookies } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const passwordInCookie: Rule = {
  id: 'password-in-cookie',
  title: 'Password in a cookie',
  group: 'cookies',
  severity: 'high',
  fails: ['cookie-attributes'],
  raisedWhen:
    "An HttpOnly cookie holds the user's password. A cookie without HttpOnly raises token-in-readable-cookie instead.",
  why: 'The browser keeps the cookie on disk and sends it with every request. A stolen password still works after a logout, and often opens other accounts too.',
  fix: 'Put a random session id into the cookie, and keep who is logged in on the server.',
  sources: [SOURCES.cwe922],
  check: (context) =>
    faultyCookies(context, ({ httpOnly, tokenIds }) =>
      httpOnly && tokenIds.some((id) => context.token(id)?.kind === 'password')
        ? { note: 'Encoding it does not hide it.' }
        : undefined,
    ),
};
