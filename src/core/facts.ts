import type { SetCookie } from './cookies/set-cookie.js';
import type { Exposure, Holding } from './facts/places.js';
import type {
  LoginAttempt,
  Logout,
  MissedDeletion,
  Read,
  Refresh,
  RefreshRequest,
} from './facts/sessions.js';
import type { Candidate, TokenRecord } from './facts/tokens.js';
import type { CipherKey, Restoration, Unreadable } from './facts/unreadable.js';
import type { ActiveCheck, ActiveRequest, PagePolicy } from './schema/report.js';
import type { Sensor, Surface } from './schema/surfaces.js';
import type { RuleId } from './schema/terms.js';

export type * from './facts/places.js';
export * from './facts/sessions.js';
export * from './facts/tokens.js';
export type * from './facts/unreadable.js';

/**
 * All that an audit has gathered, as plain JSON. It holds raw values, so it stays in the extension's worker
 * and in `storage.session`. Rules are pure functions of it.
 */
export interface Facts {
  startedAt: number;
  /** When the user last cleared the findings. */
  clearedAt: number;
  /** While paused, tokens are still learned, so that they stay traced and redacted. */
  paused: boolean;
  url: string;
  appOrigins: string[];
  /** Origins whose documents the content script has run in. */
  frameOrigins: string[];
  tokenCount: number;
  tokens: Record<string, TokenRecord>;
  /** Stand-ins, one for each kind, for tokens that the ledger had no more room for. */
  forgotten: Record<string, TokenRecord>;
  candidates: Candidate[];
  /** Sites whose address a login's answer gave to the app. */
  namedSites: string[];
  /** The first bytes of each ciphertext that holds tokens. */
  ciphers: { head: string; tokenIds: string[]; reachable: boolean }[];
  cipherKeys: CipherKey[];
  unreadable: Unreadable[];
  restorations: Restoration[];
  /** The newest top documents, and when each first reported. */
  documents: { id: string; loadedAt: number }[];
  exposures: Record<string, Exposure>;
  holdings: Record<string, Holding>;
  /** A model of the browser's jar, by name, domain and path. */
  cookies: Record<string, CookieRecord>;
  /** Each distinct way in which a credential cookie was set. */
  issuedCookies: Record<string, IssuedCookie>;
  tokenResponses: Record<string, TokenResponse>;
  logins: LoginAttempt[];
  /** Whether the newest page shows a form to log in with. */
  showsLoginForm: boolean;
  reads: Read[];
  refreshes: Refresh[];
  refreshRequest: RefreshRequest | null;
  logouts: Logout[];
  /** Pages that log in, refresh or receive the callback. */
  authPages: string[];
  serviceWorkers: Record<string, ServiceWorkerRecord>;
  /** For each origin, the target origins that its scripts give to postMessage. */
  scriptedTargets: Record<string, ScriptedTargets>;
  policies: Record<string, PagePolicy>;
  /** The surfaces that each sensor has said that it covers. */
  covered: Partial<Record<Sensor, Surface[]>>;
  gaps: Record<string, Gap>;
  active: { checks: Partial<Record<RuleId, ActiveOutcome>>; requests: ActiveRequest[] } | null;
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
  /** For a cookie that a response set. */
  setBy?: { url: string; attributes: Omit<SetCookie, 'value'> } | undefined;
  /** Its entry in `issuedCookies`. */
  issuedAs?: string | undefined;
  missedDeletion?: MissedDeletion | undefined;
}

export interface IssuedCookie extends Omit<SetCookie, 'value'> {
  origin: string;
  /** The path that applies, also when the cookie names none. */
  effectivePath: string;
  /** The URL of the response that set it; null for a cookie that predates the audit. */
  setBy: string | null;
  rejection?: string | undefined;
  tokenIds: string[];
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

/** Whether any call of postMessage has the target origin "*", and whether any has another. */
export interface ScriptedTargets {
  wildcard: boolean;
  other: boolean;
  /** The same, for calls on `opener`, `parent` or `top`. */
  upwardWildcard?: boolean;
  upwardOther?: boolean;
  /** Some call is on the script's own window. */
  toSelf?: boolean;
}

export interface Gap {
  surfaces: readonly Surface[];
  reason: string;
}

export interface ActiveOutcome extends ActiveCheck {
  url: string;
  tokenId: string;
  time: number;
}

export function createFacts(startedAt: number): Facts {
  return {
    startedAt,
    clearedAt: 0,
    paused: false,
    url: '',
    appOrigins: [],
    frameOrigins: [],
    tokenCount: 0,
    tokens: {},
    forgotten: {},
    candidates: [],
    namedSites: [],
    ciphers: [],
    cipherKeys: [],
    unreadable: [],
    restorations: [],
    documents: [],
    exposures: {},
    holdings: {},
    cookies: {},
    issuedCookies: {},
    tokenResponses: {},
    logins: [],
    showsLoginForm: false,
    reads: [],
    refreshes: [],
    refreshRequest: null,
    logouts: [],
    authPages: [],
    serviceWorkers: {},
    scriptedTargets: {},
    policies: {},
    covered: {},
    gaps: {},
    active: null,
  };
}
