import { isCredential, type LoginAttempt, type TokenRecord } from '../facts.js';
import { isServiceKey } from '../rules/parties.js';
import type { RuleContext } from '../rules/rule.js';
import type { Login } from '../schema/report.js';
import { KIND_NOUNS } from '../schema/terms.js';
import { originOf } from '../urls.js';
import { inWords } from './words.js';

/** Says whether anybody logged in, and how the session works. */

const MISSED = 'If it did work, name the token in the setting tokenNames.';

function callOf({ method, url, byLink }: LoginAttempt, { facts }: RuleContext): string {
  if (url.startsWith('ws')) return `a message on the WebSocket ${url}`;
  const origin = originOf(url);
  return `${byLink ? 'a link, with ' : ''}${method} ${origin === originOf(facts.url) ? url.slice(origin.length) : url}`;
}

function describeSession(tokens: TokenRecord[], { facts }: RuleContext): string {
  const cookiesOf = (isWanted: (token: TokenRecord) => boolean): string[] => {
    const ids = new Set(tokens.filter(isWanted).map(({ id }) => id));
    const issued = Object.values(facts.issuedCookies).filter(({ tokenIds }) =>
      tokenIds.some((id) => ids.has(id)),
    );
    const kept = Object.values(facts.cookies).filter(({ tokenId = '' }) => ids.has(tokenId));
    return [...new Set([...issued, ...kept].map(({ name }) => name))];
  };
  const parts = (['session', 'access', 'refresh'] as const).flatMap((kind) => {
    const own = tokens.filter((token) => token.kind === kind);
    if (own.length === 0) return [];
    const names = cookiesOf((token) => token.kind === kind);
    const cookies = `the ${names.length > 1 ? 'cookies' : 'cookie'} ${inWords(names.slice(0, 4))}`;
    const noun = `${kind === 'access' ? 'an' : 'a'} ${KIND_NOUNS[kind]}`;
    if (names.length > 0) return kind === 'session' ? cookies : `${noun} in ${cookies}`;
    return `${noun} held by JavaScript`;
  });
  if (parts.length === 0 && tokens.some(({ kind }) => kind === 'password'))
    return ' The app sends the password with every request.';
  return parts.length > 0 ? ` The session is ${inWords(parts)}.` : '';
}

export function describeLogin(context: RuleContext): Login {
  const { facts } = context;
  const all = Object.values(facts.tokens);
  // With Basic authentication the password itself is the credential.
  const tokens = all.filter(
    (token) =>
      (isCredential(token) && !isServiceKey(context, token)) ||
      (token.kind === 'password' && token.login !== undefined),
  );
  const loginIds = new Set(tokens.map(({ login }) => login));
  const worked = facts.logins.filter(({ id }) => loginIds.has(id));
  const first = worked.find(({ hasPassword }) => hasPassword) ?? worked[0];
  if (first)
    return {
      status: 'seen',
      summary: `Logged in by ${callOf(first, context)}.${describeSession(tokens, context)}`,
    };

  const attempts = facts.logins.filter(({ byLink }) => !byLink);
  const attempt = attempts.findLast(({ refusal }) => refusal) ?? attempts.at(-1);
  const hitsOf = (isUse: (via: string) => boolean): Set<string> =>
    new Set(
      context.exposures('request').flatMap(({ via = '', hits }) => (isUse(via) ? Object.keys(hits) : [])),
    );
  const used = hitsOf((via) => via === 'authorization');
  const isAtWork =
    facts.refreshes.some(({ succeeded }) => succeeded) || tokens.some(({ id }) => used.has(id));
  if (attempt && !isAtWork) {
    const answer =
      attempt.status === undefined
        ? 'no answer was seen'
        : `it answered ${attempt.status}, but the app got no session cookie or token`;
    return {
      status: 'refused',
      summary: `A login was tried by ${callOf(attempt, context)}, and did not work: ${attempt.refusal ?? answer}.`,
      advice: `Check the test account's name and password, and log in again.${attempt.refusal ? '' : ` ${MISSED}`}`,
    };
  }
  // A site gives cookies to every visitor, so one that came during the audit with no login shows no session.
  const earlier = all.filter((token) =>
    token.dormant
      ? !facts.showsLoginForm
      : tokens.includes(token) && (!token.issuedAsCookie || token.inherited || isAtWork),
  );
  if (earlier.length > 0)
    return {
      status: 'resumed',
      summary: `No login was seen, but the browser has a session from an earlier login.${describeSession(earlier, context)}`,
    };
  return {
    status: 'none',
    summary: 'No login was seen, and nobody seems to have been logged in already.',
    advice: 'Log in while the audit runs. If you did, name the token in the setting tokenNames.',
  };
}
