import type { Surface } from '../schema/terms.js';

export interface WorkerSource {
  url: string;
  type: 'service' | 'dedicated' | 'shared';
}

/** The frame or worker that an observation came from. */
export interface Source {
  origin: string;
  url: string;
  tabId?: number | undefined;
  /** Tells one document from another. */
  frame?: string | undefined;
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
  /** A window message within one origin: to the sender's own window, or to its opener or parent. */
  | 'self'
  | 'upward'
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

/** sessionStorage belongs to a tab, and the markup to one document in it. Most places have no owner. */
export type Owner = Pick<Source, 'tabId' | 'frame'>;

/** The tokens in one place now. */
export interface Holding extends Place, Owner {
  /** For each token, the step at which it was last seen there. */
  tokens: Record<string, number>;
  /** The store has changed since it was last swept. */
  unverified?: boolean;
}
