import { keyOf } from '../../collections.js';
import type { Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import { SURFACE_TABLE, type SurfaceRow } from '../../schema/surfaces.js';
import type { Exposures } from './exposures.js';
import type { Tracer } from './tracer.js';

/** Surfaces that no hook watches. A sensor lists all that one holds, and what it no longer lists has gone. */
export class Snapshots {
  readonly #tracer: Tracer;
  readonly #exposures: Exposures;
  /** The step at which each unfinished snapshot began. */
  readonly #starts = new Map<string, number>();

  constructor(tracer: Tracer, exposures: Exposures) {
    this.#tracer = tracer;
    this.#exposures = exposures;
  }

  observe(
    { surface, entries, more, time }: ObservationOf<'snapshot'>,
    { origin, tabId, frame }: Source,
  ): void {
    const { perPage = false, hasPublicKeys = false }: SurfaceRow = SURFACE_TABLE[surface];
    const owner = perPage ? { tabId, frame } : {};
    const key = keyOf(surface, origin, frame);
    const start = this.#starts.get(key) ?? this.#exposures.nextStep();
    for (const [location, value] of entries) {
      const route = { surface, origin, location, action: 'found' } as const;
      this.#tracer.trace(value, { route, time, owner }, { recognise: !hasPublicKeys });
    }
    if (more) return void this.#starts.set(key, start);
    this.#starts.delete(key);
    for (const holding of this.#exposures.holdings(surface, origin))
      if (holding.frame === owner.frame) this.#exposures.release(holding, start, time);
  }
}
