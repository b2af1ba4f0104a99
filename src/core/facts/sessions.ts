import type { Place } from './places.js';
import type { TokenRecord } from './tokens.js';

/** Exact text, the fields of a multipart form, or bytes in base64. */
export interface Body {
  text?: string | undefined;
  form?: [name: string, value: string][] | undefined;
  bytes?: string | undefined;
}

export interface LoginAttempt {
  id: number;
  time: number;
  method: string;
  url: string;
  tabId: number;
  /** Of its first response. */
  status?: number;
  /** When its last redirect was answered. */
  end?: number | undefined;
  /** The page that it led to, and whether that has said if it shows a login form. */
  landing?: string;
  hasLanded?: boolean;
  hasPassword?: boolean;
  byLink: boolean;
  /** Its Cookie header. */
  cookies?: string | undefined;
  /** It is known to have handed out a credential. */
  hasCredential?: boolean;
  /** A later request has been answered. */
  wasFollowed?: boolean;
  /** The sign that it did not work, as a clause. */
  refusal?: string;
  /** It handed out a token in some other way than as a cookie. */
  issuedTokens?: boolean;
}

/** One request that spent a refresh token. */
export interface Refresh {
  url: string;
  tokenId: string;
  tabId: number;
  start: number;
  end: number;
  succeeded: boolean;
  /** The answer replaced the token. */
  rotated: boolean;
  dpop: boolean;
  stack: string;
}

/** The newest successful refresh, as active checks repeat it. */
export interface RefreshRequest {
  method: string;
  url: string;
  headers: [string, string][];
  body: Body | undefined;
  tokenId: string;
  /** The cookie that carried the token, if one did. */
  cookieName?: string | undefined;
  dpop: boolean;
}

/** A GET that the app made with a credential, that worked, and that is safe to repeat. */
export interface Read {
  url: string;
  headers: [string, string][];
  time: number;
  /** The time of the logout before it, which tells the reads of one session from those of the next. */
  since: number;
  isPage: boolean;
  tokenIds: string[];
  /** The fields that the app got back. `markers`: what an answer has only with a credential. */
  shape?: string[] | undefined;
  markers?: string[] | undefined;
}

export interface CookieScope {
  path: string;
  domain: string | undefined;
}

/** A deletion missed a cookie of its name, because it gave another path or domain. */
export interface MissedDeletion {
  set: CookieScope;
  deleted: CookieScope;
}

/** A token of an ended session that a store still held, or a request still carried. */
export interface Survivor extends Place {
  tokenId: string;
  time: number;
  tabId?: number | undefined;
  /** For a cookie. */
  setAt?: number;
  missedDeletion?: MissedDeletion | undefined;
}

export interface Logout {
  time: number;
  /** When the last of its requests was answered. */
  endedAt: number;
  url: string | null;
  tabId?: number | undefined;
  /** Only a request's words suggest it, and nothing that followed has confirmed it. */
  tentative: boolean;
  settled: boolean;
  checkedAt?: number;
  deletedCookies?: string[];
  /** When the app last showed the login form, or refused a request with the old session cookie. */
  turnedAwayAt?: number;
  nextLoginAt?: number;
  survivors: Survivor[];
}

/** Whether a token belongs to the login session that a logout was meant to end. */
export function predates(token: TokenRecord, logout: Logout): boolean {
  if (token.dormant) return false;
  if (token.reissues) return token.reissues.since <= logout.time;
  if (token.issuedAt !== undefined) return token.issuedAt <= logout.time;
  return token.firstSeen < (logout.nextLoginAt ?? Infinity);
}
