import type { ActiveCheck, ActiveRequest, PagePolicy } from './schema/report.js';
import type { Severity, Surface, TokenKind } from './schema/terms.js';
import type { SetCookie } from './cookies/set-cookie.js';

/**
 * All that an audit has gathered, as plain JSON. It holds raw values, so it stays in the extension's worker
 * and in `storage.session`. Rules are pure functions of it.
 */
export interface Facts {
  startedAt: number;
  /** When the user last cleared the findings. */
  clearedAt: number;
  url: string;
  appOrigins: string[];
  /** Origins whose documents the content script has run in. */
  frameOrigins: string[];
  tokenCount: number;
  tokens: Record<string, TokenRecord>;
  /** Stand-ins, one for each kind, for tokens that the ledger had no more room for. */
  forgotten: Record<string, TokenRecord>;
  /** The first bytes of each ciphertext that holds tokens. */
  ciphers: { head: string; tokenIds: string[]; reachable: boolean }[];
  exposures: Record<string, Exposure>;
  holdings: Record<string, Holding>;
  /** A model of the browser's jar, by name, domain and path. */
  cookies: Record<string, CookieRecord>;
  /** Each distinct way in which a credential cookie was set. */
  issuedCookies: Record<string, IssuedCookie>;
  tokenResponses: Record<string, TokenResponse>;
  refreshes: Refresh[];
  refreshRequest: RefreshRequest | null;
  logouts: Logout[];
  /** Pages that log in, refresh or receive the callback. */
  authPages: string[];
  serviceWorkers: Record<string, ServiceWorkerRecord>;
  /** For each origin, the target origins that its scripts give to postMessage. */
  scriptedTargets: Record<string, { wildcard: boolean; other: boolean }>;
  policies: Record<string, PagePolicy>;
  gaps: Record<string, Gap>;
  active: { checks: ActiveOutcome[]; requests: ActiveRequest[] } | null;
}

export interface TokenRecord {
  id: string;
  value: string;
  kind: TokenKind;
  /** How well the kind is known; see `Certainty`. */
  certainty: number;
  /** It was seen issued or used, not only recognised. */
  confirmed: boolean;
  firstSeen: number;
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
}

export interface WorkerSource {
  url: string;
  type: 'service' | 'dedicated' | 'shared';
}

/** The frame or worker that an observation came from. */
export interface Source {
  origin: string;
  url: string;
  tabId?: number | undefined;
  isTopFrame?: boolean;
  worker?: WorkerSource | undefined;
}

export type Action = 'stored' | 'found' | 'read' | 'sent' | 'received' | 'shown';

/** How a token travelled: the part of a request, URL or response, or the kind of message. */
export type Via =
  | 'authorization'
  | 'header'
  | 'cookie'
  | 'body'
  | 'socket'
  | 'query'
  | 'fragment'
  | 'path'
  | 'hint'
  | 'referer'
  | 'state'
  | 'document'
  | 'window'
  | 'port';

export interface Place {
  surface: Surface;
  origin: string;
  location: string;
}

export interface Route extends Place {
  action: Action;
  via?: Via | undefined;
  /** The origin at the other end, or the target origin of a window message. */
  peer?: string | undefined;
  worker?: WorkerSource | undefined;
}

/** `sealed`: encrypted under a key that script cannot get at. `reachable`: under one that it can. */
export type Protection = 'plain' | 'sealed' | 'reachable';

export interface Hit {
  first: number;
  last: number;
  count: number;
  protection: Protection;
  removedAt?: number;
}

/** Every passage of tokens along one route. */
export interface Exposure extends Route {
  stack: string;
  count: number;
  firstSeen: number;
  lastSeen: number;
  hits: Record<string, Hit>;
  /** The keys of the IndexedDB records that held them. */
  recordKeys?: string[];
}

/** The tokens in one place now. */
export interface Holding extends Place {
  /** sessionStorage belongs to a tab. */
  tabId?: number | undefined;
  /** For each token, the step at which it was last seen there. */
  tokens: Record<string, number>;
  /** The store has changed since it was last swept. */
  unverified?: boolean;
}

export interface CookieRecord {
  name: string;
  value: string;
  httpOnly: boolean;
  /** The host or domain, and the path, that it applies to. */
  domain: string;
  hostOnly: boolean;
  path: string;
  origin: string;
  setAt: number;
  expiresAt?: number | undefined;
  /** It has been seen in the browser's own jar. */
  verified: boolean;
  /** Set when its value is a credential. */
  tokenId?: string | undefined;
  /** Its entry in `issuedCookies`. */
  issuedAs?: string | undefined;
  /** A deletion of this name missed it, because it gave this other path or domain. */
  missedDeletion?: string | undefined;
}

export interface IssuedCookie extends Omit<SetCookie, 'value'> {
  origin: string;
  /** The path that applies, also when the cookie names none. */
  effectivePath: string;
  /** The URL of the response that set it; null for a cookie that predates the audit. */
  setBy: string | null;
  rejection?: string | undefined;
  tokenIds: string[];
  stack: string;
  count: number;
  firstSeen: number;
  lastSeen: number;
}

export interface TokenResponse {
  url: string;
  cacheControl: string | null;
  tokenIds: string[];
  stack: string;
  count: number;
  firstSeen: number;
  lastSeen: number;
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
  /** The probe saw the answer's body, so `rotated` can be relied on. */
  answerRead: boolean;
  dpop: boolean;
  stack: string;
}

/** The newest successful refresh, as active checks repeat it. */
export interface RefreshRequest {
  method: string;
  url: string;
  headers: [string, string][];
  body: string;
  tokenId: string;
  /** The cookie that carried the token, if one did. */
  cookieName?: string | undefined;
  dpop: boolean;
}

export interface Survivor extends Place {
  tokenId: string;
  time: number;
  note?: string | undefined;
}

export interface Logout {
  time: number;
  /** When the last of its requests was answered. */
  endedAt: number;
  url: string | null;
  tabId?: number | undefined;
  settled: boolean;
  nextLoginAt?: number;
  survivors: Survivor[];
}

export interface ServiceWorkerRecord {
  url: string;
  /** Unknown while the worker has only been seen from inside. */
  scope?: string;
  state: string;
  imports: string[];
  handlesFetch: boolean;
  controlledPages: string[];
  watchedInside: boolean;
  stack: string;
  firstSeen: number;
}

export interface Gap {
  surfaces: readonly Surface[];
  reason: string;
}

export interface ActiveOutcome extends ActiveCheck {
  url: string;
  tokenId: string;
  time: number;
  severity?: Severity | undefined;
}

export function createFacts(startedAt: number): Facts {
  return {
    startedAt,
    clearedAt: 0,
    url: '',
    appOrigins: [],
    frameOrigins: [],
    tokenCount: 0,
    tokens: {},
    forgotten: {},
    ciphers: [],
    exposures: {},
    holdings: {},
    cookies: {},
    issuedCookies: {},
    tokenResponses: {},
    refreshes: [],
    refreshRequest: null,
    logouts: [],
    authPages: [],
    serviceWorkers: {},
    scriptedTargets: {},
    policies: {},
    gaps: {},
    active: null,
  };
}
