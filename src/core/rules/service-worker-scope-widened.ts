import { withoutQuery } from '../urls.js';
import { fromWorker } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';
import { isScopeWidened } from '../worker-scripts.js';

export const serviceWorkerScopeWidened: Rule = {
  id: 'service-worker-scope-widened',
  title: 'Service worker controls pages outside its folder',
  group: 'workers',
  severity: 'low',
  raisedWhen: "A service worker's scope is wider than the folder of its script.",
  why: 'Service-Worker-Allowed lets a script from one folder intercept pages outside it, so whoever can write to that folder controls those pages too.',
  fix: 'Serve the script from the folder that it should control, and remove the Service-Worker-Allowed header.',
  sources: [SOURCES.swPathRestriction],
  check: ({ facts }) =>
    Object.values(facts.serviceWorkers)
      .filter(isScopeWidened)
      .map((worker) =>
        fromWorker(worker, {
          summary: () =>
            `The service worker ${withoutQuery(worker.url)} has the scope ${worker.scope}, which is wider than its own folder.`,
        }),
      ),
};
