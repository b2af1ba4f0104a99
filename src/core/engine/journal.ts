import { keyOf } from '../collections.js';
import type { Facts } from '../facts.js';
import type { StoreLocation } from '../schema/observation.js';
import type { Surface } from '../schema/terms.js';
import type { Exchange } from './exchange.js';

/** What a batch of events asks of the browser side. */
export interface Needs {
  changed?: boolean;
  /** Only a count or a time has changed, which can wait. */
  counted?: boolean;
  /** `flat`: all that a frame can list at once. `all`: databases, caches and files too. */
  sweep?: 'flat' | 'all';
  stores: { origin: string; store: StoreLocation }[];
  /** The browser's cookie jar should be read. */
  cookies?: boolean;
  /** Stored ciphertext waits for the search for its key. */
  keys?: boolean;
  /** A logout has begun or gone on, and should be checked once it has settled. */
  logout?: boolean;
}

const MAX_GAPS = 100;

/** What the stages write: the facts, and notes for later stages and for the browser side. */
export class Journal {
  readonly facts: Facts;
  needs: Needs = { stores: [] };
  /** The exchanges of which the current event has shown more. */
  readonly touched = new Set<Exchange>();
  /** The tokens that have left a store or a cookie in the current batch. */
  readonly dropped: { tokenId: string; surface: Surface; time: number }[] = [];

  constructor(facts: Facts) {
    this.facts = facts;
  }

  changed(): void {
    this.needs.changed = true;
  }

  sweep(depth: 'flat' | 'all'): void {
    if (this.needs.sweep !== 'all') this.needs.sweep = depth;
  }

  /** Marks surfaces as only partly watched. A gap with a `key` can be closed or reworded later. */
  gap(surfaces: readonly Surface[], reason: string, key = keyOf(reason, ...surfaces)): void {
    const { gaps } = this.facts;
    if (gaps[key]?.reason === reason) return;
    // Past the cap each surface keeps one more gap, so none of them can pass for watched.
    const isFull = !gaps[key] && Object.keys(gaps).length >= MAX_GAPS;
    gaps[isFull ? keyOf('more', ...surfaces) : key] = { surfaces, reason };
    this.changed();
  }

  closeGap(key: string): void {
    if (!this.facts.gaps[key]) return;
    delete this.facts.gaps[key];
    this.changed();
  }

  /** Whether a bounded record can take `key`. If not, that is a gap, with `what` for its entries. */
  hasRoom(record: object, key: string, most: number, surface: Surface, what: string): boolean {
    if (key in record || Object.keys(record).length < most) return true;
    this.gap([surface], `There were more than ${most} ${what}, and later ones are not listed.`);
    return false;
  }
}
