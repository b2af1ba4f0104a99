import type { Via } from './places.js';
import { KIND_NOUNS, type TokenKind } from '../schema/terms.js';

export interface TokenRecord {
  id: string;
  value: string;
  kind: TokenKind;
  /** How well the kind is known; see `Certainty`. */
  certainty: number;
  /** It was seen issued or used, not only recognised. */
  confirmed: boolean;
  firstSeen: number;
  /** Why it is believed to be a token, and the cookies, fields and headers that it was learned under. */
  reasons?: string[];
  names?: string[];
  /** The id of the login that handed it out. */
  login?: number;
  /** Whether the request that it was issued to had a DPoP proof, which ties it to a key. */
  dpop?: boolean;
  /** It was first handed out as a cookie. `inherited`: in place of one that is older than the audit. */
  issuedAsCookie?: boolean;
  inherited?: boolean;
  /** It counts only while its login has no other credential. A link's secret counts only once its login has one. */
  fallback?: boolean;
  /** The login that went on with this cookie from before it. */
  keptBy?: number;
  /** The server renewed its cookie with it: the first token of that cookie, and when that was issued. */
  reissues?: { id: string; since: number };
  /** Where it was learned by its use alone: the field of the reply that had it, and the header that it goes in. */
  field?: string;
  header?: string;
  /** A reply gave it to a page that had a session cookie already. */
  besideSession?: boolean;
  /** The cookie that holds it, with the value as the browser sends it. */
  cookie?: { name: string; value: string };
  /** How an active check opened the account with it, or why none could. `opensNothing`: one showed it to be no credential. */
  proof?: string;
  doubt?: string;
  opensNothing?: boolean;
  /** A password that would turn up by chance. */
  common?: boolean;
  /** It is common only by being short, so a whole value that equals it is no coincidence. */
  isDistinct?: boolean;
  issuer?: string;
  issuedAt?: number;
  /** The endpoint that issued it. */
  issuedBy?: string;
  /** From `expires_in`, or from the cookie. A JWT's own `exp` comes first. */
  expiresAt?: number;
  /** Its token response named no expiry. */
  noExpiryStated?: boolean;
  successor?: string;
  rotatedAt?: number;
  /** The name of the HttpOnly cookie whose value it is. */
  httpOnlyCookie?: string;
  /** An HttpOnly cookie that may be no login at all. It is reported only once it turns up elsewhere. */
  dormant?: boolean;
  /** Active checks have used it, so the app's session may have ended. */
  spentByChecks?: boolean;
  issuedToChecks?: boolean;
}

/** An unguessable value that may turn out to be a credential. */
export interface Candidate {
  value: string;
  name: string;
  /** Where it came from. */
  url: string;
  via: Via | 'link';
  time: number;
  login?: number | undefined;
  /** It is from the login's own answer or from a link, not from a page or a reply that followed. */
  direct: boolean;
  /** Its reply had no other candidate. */
  isSole?: boolean;
  /** The app put it into a path. */
  namesThing?: boolean;
  /** Where the app sends it as it would a credential, beside one. Watching cannot tell whether it is one too. */
  doubt?: string | undefined;
}

/** Whether a token is part of a session, rather than a secret that only leads to one or goes with one. */
export function isCredential({ kind, dormant }: TokenRecord): boolean {
  return !dormant && kind !== 'password' && kind !== 'link' && kind !== 'csrf';
}

/** Whether a token is a credential that does not depend on its login having no better one. */
export const isFirm = (token: TokenRecord): boolean => isCredential(token) && !token.fallback;

export function hasFirmCredential(tokens: Record<string, TokenRecord>, login: number | undefined): boolean {
  return login !== undefined && Object.values(tokens).some((token) => token.login === login && isFirm(token));
}

/** Whether a request that carries a token may be let in for it. With Basic authentication, that is the password. */
export function opensAccount({ kind, login }: TokenRecord): boolean {
  return kind === 'password' ? login !== undefined : kind !== 'link' && kind !== 'csrf';
}

/** Names such as "refresh token 2", counted for each kind in the order of appearance. */
export function labelsOf(facts: {
  tokens: Record<string, TokenRecord>;
  exposures: Record<string, { hits: object }>;
}): Map<string, string> {
  const counts = new Map<TokenKind, number>();
  const exposed = new Set(Object.values(facts.exposures).flatMap(({ hits }) => Object.keys(hits)));
  const shown = Object.values(facts.tokens).filter(({ id, dormant }) => !dormant || exposed.has(id));
  return new Map(
    shown.map(({ id, kind }) => {
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      return [id, `${KIND_NOUNS[kind]} ${counts.get(kind)}`];
    }),
  );
}
