import { Entry } from '../../decode/layers.js';
import { keyOf } from '../../collections.js';
import type { Holding, Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import type { Journal } from '../journal.js';
import type { Exposures } from './exposures.js';
import type { Tracer } from './tracer.js';

const ACTIONS = { put: 'stored', read: 'read', records: 'found' } as const;

/** IndexedDB and Cache Storage. A write can be rolled back, so only a sweep says that a token has gone. */
export class Stores {
  readonly #journal: Journal;
  readonly #tracer: Tracer;
  readonly #exposures: Exposures;
  /** The step at which each running sweep began, and at which each store last changed. */
  readonly #sweeps = new Map<string, number>();
  readonly #changes = new WeakMap<Holding, number>();

  constructor(journal: Journal, tracer: Tracer, exposures: Exposures) {
    this.#journal = journal;
    this.#tracer = tracer;
    this.#exposures = exposures;
  }

  records(observation: ObservationOf<'put' | 'read' | 'records'>, { origin, worker }: Source): void {
    const { type, surface, location, value, time, stack } = observation;
    const route = { surface, origin, location, action: ACTIONS[type], worker };
    // The content of a Blob follows its record, alone.
    for (const record of (Array.isArray(value) ? value : [value]) as unknown[]) {
      const [recordKey, content] = (Array.isArray(record) ? record : [null, record]) as unknown[];
      this.#tracer.trace(new Entry(recordKey, content), { route, time, stack, recordKey });
    }
  }

  changed({ surface, location }: ObservationOf<'changed'>, { origin }: Source): void {
    const exposures = this.#exposures;
    const { needs } = this.#journal;
    for (const holding of exposures.holdings(surface, origin)) {
      if (location && holding.location !== location && !holding.location.startsWith(`${location}/`)) continue;
      holding.unverified = true;
      this.#changes.set(holding, exposures.nextStep());
      needs.stores.push({ origin, store: { surface, location: holding.location } });
    }
  }

  sweepBracket(
    { type, surface, location, time }: ObservationOf<'sweep-start' | 'sweep-end'>,
    source: Source,
  ): void {
    const exposures = this.#exposures;
    const key = keyOf(source.origin, source.tabId, surface, location);
    if (type === 'sweep-start') return void this.#sweeps.set(key, exposures.nextStep());
    const start = this.#sweeps.get(key);
    if (start === undefined) return;
    this.#sweeps.delete(key);
    for (const holding of exposures.holdings(surface, source.origin)) {
      if (location !== undefined && holding.location !== location) continue;
      if (holding.unverified && (this.#changes.get(holding) ?? 0) < start) {
        holding.unverified = false;
        this.#journal.changed();
      }
      exposures.release(holding, start, time);
    }
  }
}
