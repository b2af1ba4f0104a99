import { keyOf } from '../../collections.js';
import type { Exposure, Holding, Owner, Place, Route } from '../../facts.js';
import { MAX_PLACES } from '../../limits.js';
import { PlaceIndex } from '../../places.js';
import type { Journal } from '../journal.js';
import type { Found, Ledger } from '../learn/ledger.js';

export interface Occasion {
  time: number;
  stack?: string | undefined;
  /** The same event was recorded before, for another token. */
  again?: boolean | undefined;
}

const keyOfHolding = ({ surface, origin, location }: Place, { tabId, frame }: Owner): string =>
  keyOf(surface, origin, location, tabId, frame);

const LONGEST_STACK = 6000;

/** Cut at a line end, so that no token in a URL is left half there and unrecognisable. */
export function trimStack(stack: string | undefined): string {
  return !stack || stack.length <= LONGEST_STACK
    ? (stack ?? '')
    : stack.slice(0, stack.lastIndexOf('\n', LONGEST_STACK) + 1);
}

/** Records where tokens have been, and where they are now. */
export class Exposures {
  readonly #journal: Journal;
  readonly #ledger: Ledger;
  #step: number;
  #indexed: { index: PlaceIndex<Exposure>; evictions: number } | undefined;

  constructor(journal: Journal, ledger: Ledger) {
    this.#journal = journal;
    this.#ledger = ledger;
    const steps = Object.values(journal.facts.holdings).flatMap(({ tokens }) => Object.values(tokens));
    this.#step = steps.reduce((most, step) => Math.max(most, step), 0);
  }

  get #index(): PlaceIndex<Exposure> {
    const { evictions } = this.#ledger;
    if (this.#indexed?.evictions !== evictions)
      this.#indexed = { index: new PlaceIndex(Object.values(this.#journal.facts.exposures)), evictions };
    return this.#indexed.index;
  }

  /** Orders sightings and sweeps, where clocks are too coarse to. */
  nextStep(): number {
    return ++this.#step;
  }

  record(route: Route, found: Found, { time, stack, again }: Occasion): Exposure | undefined {
    const { facts, needs } = this.#journal;
    if (facts.paused || found.size === 0) return undefined;
    const { surface, origin, location, action, via, peer, worker } = route;
    const key = keyOf(surface, origin, location, action, via, peer, worker?.url);
    let exposure = facts.exposures[key];
    if (!exposure) {
      if (this.#index.size >= MAX_PLACES) {
        this.#journal.gap(
          [surface],
          `Tokens turned up in more than ${MAX_PLACES} places, and later ones are not listed.`,
        );
        return undefined;
      }
      exposure = { ...route, stack: '', count: 0, firstSeen: time, lastSeen: time, hits: {} };
      this.#index.add(exposure);
      facts.exposures[key] = exposure;
    }
    let isNews = !exposure.stack && Boolean(stack);
    if (!again || exposure.count === 0) exposure.count++;
    exposure.stack ||= trimStack(stack);
    exposure.firstSeen = Math.min(exposure.firstSeen, time);
    exposure.lastSeen = Math.max(exposure.lastSeen, time);
    for (const [token, protection] of found) {
      const hit = (exposure.hits[token.id] ??= { first: time, last: time, count: 0, protection });
      isNews ||= hit.count === 0 || hit.removedAt !== undefined || hit.protection !== protection;
      hit.count++;
      hit.last = Math.max(hit.last, time);
      if (hit.protection === 'sealed' || protection === 'plain') hit.protection = protection;
      delete hit.removedAt;
    }
    if (isNews) needs.changed = true;
    else needs.counted = true;
    return exposure;
  }

  /** Notes tokens that a sweep met. They are news only where no write of them was seen. */
  recordFound(place: Place, found: Found, time: number): Exposure | undefined {
    const here = this.#index.at(place).filter(({ action }) => action === 'stored' || action === 'found');
    const unseen: Found = new Map([...found].filter(([token]) => !here.some(({ hits }) => hits[token.id])));
    return this.record({ ...place, action: 'found' }, unseen, { time }) ?? here[0];
  }

  hold(place: Place, owner: Owner, found: Found): void {
    const { facts, needs } = this.#journal;
    const { surface, origin, location } = place;
    const key = keyOfHolding(place, owner);
    for (const [token, protection] of found) {
      if (protection === 'sealed') continue;
      if (!facts.holdings[key] && this.#index.size >= MAX_PLACES) return;
      const holding = (facts.holdings[key] ??= { surface, origin, location, ...owner, tokens: {} });
      if (!holding.tokens[token.id]) needs.changed = true;
      holding.tokens[token.id] = this.nextStep();
    }
  }

  holding(place: Place, tabId: number | undefined): Holding | undefined {
    return this.#journal.facts.holdings[keyOfHolding(place, { tabId })];
  }

  holdings(surface: Place['surface'], origin?: string): Holding[] {
    return Object.values(this.#journal.facts.holdings).filter(
      (each) => each.surface === surface && (origin === undefined || each.origin === origin),
    );
  }

  /** Takes from a place the tokens that have not been seen there since `step`. */
  release(holding: Holding | undefined, step: number, time: number): void {
    if (!holding) return;
    const { facts, needs } = this.#journal;
    const gone = Object.keys(holding.tokens).filter((id) => (holding.tokens[id] as number) < step);
    if (gone.length === 0) return;
    for (const id of gone) delete holding.tokens[id];
    if (Object.keys(holding.tokens).length === 0) {
      delete facts.holdings[keyOfHolding(holding, holding)];
    }
    for (const exposure of this.#index.at(holding)) {
      if (exposure.action === 'read') continue;
      for (const id of gone) if (exposure.hits[id]) exposure.hits[id].removedAt = time;
    }
    for (const tokenId of gone) this.#journal.dropped.push({ tokenId, surface: holding.surface, time });
    needs.changed = true;
  }

  releaseOwner({ tabId, frame }: Owner, time: number): void {
    for (const holding of Object.values(this.#journal.facts.holdings))
      if (frame === undefined ? holding.tabId === tabId : holding.frame === frame)
        this.release(holding, Infinity, time);
  }

  clear(): void {
    this.#journal.facts.exposures = {};
    this.#indexed = undefined;
  }
}
