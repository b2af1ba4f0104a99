import { keyOf, remember } from '../../collections.js';
import type { ServiceWorkerRecord, Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import { originOf, withoutQuery } from '../../urls.js';
import { importsOf } from '../../worker-scripts.js';
import type { Journal } from '../journal.js';
import { trimStack } from './exposures.js';

const MOST_WORKERS = 50;

type WorkerObservation = ObservationOf<
  'register' | 'worker-started' | 'worker-import' | 'worker-handles-fetch' | 'registrations'
>;

/** Keeps the list of service workers, from registrations and from the probe inside them. */
export function noteServiceWorker(journal: Journal, observation: WorkerObservation, source: Source): void {
  const { facts } = journal;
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
    // Only a page of its own origin can register a worker, so anything else is forged.
    if (originOf(url) !== source.origin) return fresh;
    const hasRoom = journal.hasRoom(
      facts.serviceWorkers,
      keyOf(url),
      MOST_WORKERS,
      'serviceWorker',
      'service workers',
    );
    return hasRoom ? (facts.serviceWorkers[keyOf(url)] ??= fresh) : fresh;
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
    journal.sweep('flat');
  } else if (source.worker?.type === 'service') {
    const worker = recordOf(source.worker.url);
    worker.watchedInside = true;
    if (observation.type === 'worker-import') remember(worker.imports, observation.url);
    if (observation.type === 'worker-handles-fetch') worker.handlesFetch = true;
  }
  if (JSON.stringify(facts.serviceWorkers) !== before) journal.changed();
}

export function noteWorkerScript(
  journal: Journal,
  script: { worker: string; url: string; text: string },
): void {
  const { imports = [] } = journal.facts.serviceWorkers[keyOf(script.worker)] ?? {};
  for (const imported of importsOf(script.text, script.url)) remember(imports, imported);
  journal.changed();
}
