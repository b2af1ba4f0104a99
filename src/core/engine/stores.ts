import { Entry } from '../decode/layers.js';
import { keyOf, remember } from '../collections.js';
import type { Holding, Place, Source } from '../facts.js';
import type { ObservationOf } from '../schema/observation.js';
import type { AuditCore } from './audit-core.js';
import { withdrawSurvivors } from './survivors.js';

/** IndexedDB and Cache Storage. A write can be rolled back, so only a sweep says that a token has gone. */
export class Stores {
  readonly #core: AuditCore;
  /** The step at which each running sweep began, and at which each store last changed. */
  readonly #sweeps = new Map<string, number>();
  readonly #changes = new WeakMap<Holding, number>();

  constructor(core: AuditCore) {
    this.#core = core;
  }

  records(observation: ObservationOf<'put' | 'read' | 'records'>, { origin, worker }: Source): void {
    const { type, surface, location, value, time, stack } = observation;
    const { exposures, tracer, needs } = this.#core;
    // The content of a Blob follows its record, alone.
    const records: unknown[] = Array.isArray(value) ? value : [[null, value]];
    const place: Place = { surface, origin, location };
    const search = { recognise: true, time, surface, place: location };
    for (const record of records) {
      if (!Array.isArray(record)) continue;
      const key: unknown = record[0];
      tracer.trace(new Entry(key, record[1]), search, (found, { late, again }) => {
        // The probe cannot name a cache that was opened before it came, or that `caches.match` chose.
        const named = location
          ? place
          : exposures
              .holdings(surface, origin)
              .find(({ tokens }) => [...found.keys()].some(({ id }) => tokens[id]));
        if (!named && type === 'put') needs.sweep('all');
        const at: Place = { surface, origin, location: named?.location ?? '(unnamed cache)' };
        if (!named && type === 'put' && !worker) return;
        const exposure =
          type === 'records'
            ? exposures.recordFound(at, found, time)
            : exposures.record({ ...at, action: type === 'put' ? 'stored' : 'read', worker }, found, {
                time,
                stack,
                again,
              });
        if (exposure && typeof key === 'string' && surface === 'indexedDB')
          remember((exposure.recordKeys ??= []), key, 10);
        if (!named) return;
        if (late) needs.sweepStore(origin, { surface, location: at.location });
        else if (type !== 'read') exposures.hold(at, undefined, found);
      });
    }
  }

  changed({ surface, location, time }: ObservationOf<'changed'>, { origin }: Source): void {
    const { exposures, needs, facts } = this.#core;
    for (const holding of exposures.holdings(surface, origin)) {
      if (location && holding.location !== location && !holding.location.startsWith(`${location}/`)) continue;
      holding.unverified = true;
      this.#changes.set(holding, exposures.nextStep());
      withdrawSurvivors(facts, holding, Object.keys(holding.tokens), time);
      needs.sweepStore(origin, { surface, location: holding.location });
    }
  }

  sweepBracket(
    { type, surface, location, time }: ObservationOf<'sweep-start' | 'sweep-end'>,
    source: Source,
  ): void {
    const { exposures, needs } = this.#core;
    const key = keyOf(source.origin, source.tabId, surface, location);
    if (type === 'sweep-start') return void this.#sweeps.set(key, exposures.nextStep());
    const start = this.#sweeps.get(key);
    if (start === undefined) return;
    this.#sweeps.delete(key);
    for (const holding of exposures.holdings(surface, source.origin)) {
      if (location !== undefined && holding.location !== location) continue;
      if (holding.unverified && (this.#changes.get(holding) ?? 0) < start) {
        holding.unverified = false;
        needs.changed();
      }
      exposures.release(holding, start, time);
    }
  }
}
