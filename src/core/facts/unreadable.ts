import type { Place } from './places.js';

/** Stored data that may be a ciphertext with a token in it, and that no key has opened. */
export interface Unreadable extends Place {
  id: string;
  /** For sessionStorage. */
  tabId?: number | undefined;
  /** `envelope`: marked as the output of crypto-js. `short`: no longer than a hash or a random id. */
  form: 'envelope' | 'opaque' | 'short';
  /** In bytes. */
  size: number;
  /** It was written between these times. Both are 0 for data that was there when the store was first swept. */
  absentAt: number;
  writtenAt: number;
  lastSeen: number;
  goneAt?: number | undefined;
  /** Unknown for data that a sweep found. */
  writer?: 'page' | 'worker' | undefined;
  stack: string;
}

/** A key that has opened stored data: as the passphrase of an AES or other envelope, or as a raw AES key. */
export interface CipherKey {
  origin: string;
  method: 'aes' | 'rare' | 'raw';
  key: string;
}

/** A document sent a token that script had got before the document was loaded. */
export interface Restoration {
  tokenId: string;
  origin: string;
  tabId: number;
  loadedAt: number;
  /** It may have come in a way that cannot be watched: a reply that was not read, or another window. */
  hasOtherWay: boolean;
}
