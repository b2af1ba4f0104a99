import type { TokenKind } from '../schema/terms.js';

/** The vocabulary of names that the engine and the ESLint rules share. */

const LONGEST_NAME = 400;

/** `x-refreshToken` gives "x refresh token". */
export function wordsOf(name: string): string {
  return name
    .slice(-LONGEST_NAME)
    .replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z])/g, '$1$2 ')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, ' ')
    .trim();
}

const CSRF = /csrf|xsrf|anti ?forgery|authenticity|request ?verification/;
const HARMLESS = new RegExp(
  [
    CSRF.source,
    'captcha|turnstile|verifier|publishable',
    '\\b(?:nonce|pkce|dpop|anon|anonymous id|public key|pagination|cursor|continuation|fcm|apns|vapid)\\b',
    '\\b(?:next|prev|previous|page|sync|delta|resume|push|device|design|theme|color|cancel|app check) ?tokens?\\b',
    '\\b(?:analytics|tracking|telemetry|consent|installations?|visitor)\\b',
    '^(?:(?:oauth|oidc|auth) )?state$',
  ].join('|'),
);

/** A name for something that looks like a credential and is not one: CSRF, PKCE, paging, push. */
export function isHarmlessName(name: string): boolean {
  return HARMLESS.test(wordsOf(name));
}

export const isCsrfName = (name: string): boolean => CSRF.test(wordsOf(name));

export const isPasswordName = (name: string): boolean =>
  /(?:^| )(?:pass|password|passwd|pwd|passphrase)$/.test(wordsOf(name));

/** A name for a value that says which thing is meant, such as a tenant or a trace, and grants nothing. */
export function isThingName(name: string): boolean {
  const words = wordsOf(name);
  return (
    /\b(?:u?u?id|tenant|org|organi[sz]ation|workspace|trace\w*|version|etag)$/.test(words) &&
    !hintedKind(name)
  );
}

/** Words that turn a token's name into the name of a fact about it: `accessTokenExpiresAt`. */
const ABOUT_A_TOKEN =
  /\b(?:expir\w*|exp|ttl|lifetime|at|time\w*|type|url|uri|endpoint|path|name|label|hash|digest|count|length|error|status|scopes?|enabled|keys|header|prefix|lock|claims|hint|id|rotation|interval|message|description|placeholder|title|text)\b/;

const UNAMBIGUOUS: [RegExp, TokenKind][] = [
  [/\b(?:refresh|offline) ?(?:token|jwt)(?=\b|\d)/, 'refresh'],
  [/\b(?:id|identity) ?token(?=\b|\d)/, 'id'],
  [/\b(?:access|bearer|auth|oauth|authorization|authentication) ?(?:token|jwt)(?=\b|\d)/, 'access'],
  [/\b(?:session|login) ?(?:token|jwt)(?=\b|\d)/, 'session'],
];

/**
 * A label ends with what it labels, as in "Got the access token:". A sentence that goes on after the token, as in
 * "No access token yet; trace", is about something else.
 */
export function isProse(name: string): boolean {
  const text = name.slice(-LONGEST_NAME).trim();
  if (!/\s/.test(text) || /\S{30}/.test(text)) return false;
  const words = wordsOf(text).replace(/ (?:is|was|value|received|issued|stored|saved|[sod])$/, '');
  return (
    /\b(?:no|not|without|missing)\b/.test(words) ||
    !/(?:token|jwt|bearer|authorization|session id)$/.test(words)
  );
}

/** The kind that a name states beyond doubt. The word "token" alone states none. */
export function kindOfName(name: string): TokenKind | undefined {
  const words = wordsOf(name);
  if (!words.includes('token') && !words.includes('jwt')) return undefined;
  if (HARMLESS.test(words)) return undefined;
  for (const [pattern, kind] of UNAMBIGUOUS) {
    const match = pattern.exec(words);
    if (match) return ABOUT_A_TOKEN.test(words.slice(match.index + match[0].length)) ? undefined : kind;
  }
  return undefined;
}

const SUGGESTIVE: [RegExp, TokenKind][] = [
  [/\b(?:refresh|rt)$/, 'refresh'],
  [
    /\b(?:\w*sess(?:ion)? ?id|\w*session|sess|sid|session (?:key|secret)|remember(?: me| token)?)$/,
    'session',
  ],
  [/\b(?:token|jwt|access|bearer|auth|authorization)$/, 'access'],
];

/** The kind that a name hints at, for a value that other evidence shows to be a credential. */
export function hintedKind(name: string): TokenKind | undefined {
  const stated = kindOfName(name);
  if (stated) return stated;
  const words = wordsOf(name);
  if (HARMLESS.test(words)) return undefined;
  return SUGGESTIVE.find(([pattern]) => pattern.test(words))?.[1];
}
