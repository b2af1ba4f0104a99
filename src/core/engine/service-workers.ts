import { keyOf, remember } from '../collections.js';
import type { ServiceWorkerRecord, Source } from '../facts.js';
import type { ObservationOf } from '../schema/observation.js';
import { originOf, withoutQuery } from '../urls.js';
import type { AuditCore } from './audit-core.js';
import { trimStack } from './exposures.js';

const MOST_WORKERS = 50;

type WorkerObservation = ObservationOf<
  'register' | 'worker-started' | 'worker-import' | 'worker-handles-fetch' | 'registrations'
>;

/** Keeps the list of service workers, from registrations and from the probe inside them. */
export function noteServiceWorker(core: AuditCore, observation: WorkerObservation, source: Source): void {
  const { facts, needs } = core;
  const before = JSON.stringify(facts.serviceWorkers);
  const recordOf = (url: string): ServiceWorkerRecord => {
    const fresh = {
      url,
      state: 'unknown',
      imports: [],
      handlesFetch: false,
      controlledPages: [],
      watchedInside: false,
      stack: '',
      firstSeen: observation.time,
    };
    const hasRoom = Object.keys(facts.serviceWorkers).length < MOST_WORKERS;
    // Only a page of its own origin can register a worker, so anything else is forged.
    if (originOf(url) !== source.origin) return fresh;
    return hasRoom
      ? (facts.serviceWorkers[keyOf(url)] ??= fresh)
      : (facts.serviceWorkers[keyOf(url)] ?? fresh);
  };

  if (observation.type === 'registrations') {
    for (const known of Object.values(facts.serviceWorkers)) {
      const isGone = !observation.workers.some(({ url }) => url === known.url);
      if (isGone && known.scope && originOf(known.url) === source.origin) known.state = 'unregistered';
    }
    for (const { url, scope, state } of observation.workers) Object.assign(recordOf(url), { scope, state });
    if (observation.controller)
      remember(recordOf(observation.controller).controlledPages, withoutQuery(source.url), 20);
  } else if (observation.type === 'register') {
    recordOf(observation.url).stack ||= trimStack(observation.stack);
    needs.sweep('flat');
  } else if (source.worker?.type === 'service') {
    const worker = recordOf(source.worker.url);
    worker.watchedInside = true;
    if (observation.type === 'worker-import') remember(worker.imports, observation.url);
    if (observation.type === 'worker-handles-fetch') worker.handlesFetch = true;
  }
  if (JSON.stringify(facts.serviceWorkers) !== before) needs.changed();
}
