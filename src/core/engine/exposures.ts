import { keyOf } from '../collections.js';
import type { Exposure, Holding, Place, Route } from '../facts.js';
import { MAX_PLACES } from '../limits.js';
import type { AuditCore } from './audit-core.js';
import { PlaceIndex } from './places.js';
import { withdrawSurvivors } from './survivors.js';
import type { Found } from './tracer.js';

export interface Occasion {
  time: number;
  stack?: string | undefined;
  /** The same event was recorded before, for another token. */
  again?: boolean;
}

const LONGEST_STACK = 6000;

/** Cut at a line end, so that no token in a URL is left half there and unrecognisable. */
export function trimStack(stack: string | undefined): string {
  return !stack || stack.length <= LONGEST_STACK
    ? (stack ?? '')
    : stack.slice(0, stack.lastIndexOf('\n', LONGEST_STACK) + 1);
}

/** Records where tokens have been, and where they are now. */
export class Exposures {
  readonly #core: AuditCore;
  #step: number;
  #places: number;
  #index: PlaceIndex<Exposure>;

  constructor(core: AuditCore) {
    this.#core = core;
    const steps = Object.values(core.facts.holdings).flatMap(({ tokens }) => Object.values(tokens));
    this.#step = steps.reduce((most, step) => Math.max(most, step), 0);
    this.#places = Object.keys(core.facts.exposures).length;
    this.#index = new PlaceIndex(Object.values(core.facts.exposures));
  }

  /** Orders sightings and sweeps, where clocks are too coarse to. */
  nextStep(): number {
    return ++this.#step;
  }

  record(route: Route, found: Found, { time, stack, again }: Occasion): Exposure | undefined {
    const { facts, needs, paused } = this.#core;
    if (paused || found.size === 0) return undefined;
    const { surface, origin, location, action, via, peer, worker } = route;
    const key = keyOf(surface, origin, location, action, via, peer, worker?.url);
    let exposure = facts.exposures[key];
    if (!exposure) {
      if (this.#places >= MAX_PLACES) {
        this.#core.noteGap(
          [surface],
          `Tokens turned up in more than ${MAX_PLACES} places, and later ones are not listed.`,
        );
        return undefined;
      }
      this.#places++;
      exposure = { ...route, stack: '', count: 0, firstSeen: time, lastSeen: time, hits: {} };
      facts.exposures[key] = exposure;
      this.#index.add(exposure);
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
    if (isNews) needs.changed();
    else needs.counted();
    return exposure;
  }

  /** Notes tokens that a sweep met. They are news only where no write of them was seen. */
  recordFound(place: Place, found: Found, time: number): Exposure | undefined {
    const here = this.#index.at(place).filter(({ action }) => action === 'stored' || action === 'found');
    const unseen: Found = new Map([...found].filter(([token]) => !here.some(({ hits }) => hits[token.id])));
    return this.record({ ...place, action: 'found' }, unseen, { time }) ?? here[0];
  }

  hold(place: Place, tabId: number | undefined, found: Found): Holding | undefined {
    const { facts, needs } = this.#core;
    const { surface, origin, location } = place;
    const key = keyOf(surface, origin, location, tabId);
    for (const [token, protection] of found) {
      if (protection === 'sealed') continue;
      if (!facts.holdings[key] && this.#places >= MAX_PLACES) return undefined;
      const holding = (facts.holdings[key] ??= { surface, origin, location, tabId, tokens: {} });
      if (!holding.tokens[token.id]) needs.changed();
      holding.tokens[token.id] = this.nextStep();
    }
    return facts.holdings[key];
  }

  holding(place: Place, tabId: number | undefined): Holding | undefined {
    return this.#core.facts.holdings[keyOf(place.surface, place.origin, place.location, tabId)];
  }

  holdings(surface: Place['surface'], origin?: string): Holding[] {
    return Object.values(this.#core.facts.holdings).filter(
      (each) => each.surface === surface && (origin === undefined || each.origin === origin),
    );
  }

  /** Takes from a place the tokens that have not been seen there since `step`. */
  release(holding: Holding | undefined, step: number, time: number): void {
    if (!holding) return;
    const { facts, needs } = this.#core;
    const gone = Object.keys(holding.tokens).filter((id) => (holding.tokens[id] as number) < step);
    if (gone.length === 0) return;
    for (const id of gone) delete holding.tokens[id];
    if (Object.keys(holding.tokens).length === 0) {
      delete facts.holdings[keyOf(holding.surface, holding.origin, holding.location, holding.tabId)];
    }
    for (const exposure of this.#index.at(holding)) {
      if (exposure.action === 'read') continue;
      for (const id of gone) if (exposure.hits[id]) exposure.hits[id].removedAt = time;
    }
    withdrawSurvivors(facts, holding, gone, time);
    needs.changed();
  }

  heldIds(): Set<string> {
    return new Set(Object.values(this.#core.facts.holdings).flatMap(({ tokens }) => Object.keys(tokens)));
  }

  /** For when locations have been reworded. */
  reindex(): void {
    this.#index = new PlaceIndex(Object.values(this.#core.facts.exposures));
  }

  clear(): void {
    this.#core.facts.exposures = {};
    this.#places = 0;
    this.reindex();
  }
}
