import { withoutQuery } from '../urls.js';
import { fromWorker } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';
import { hasFetchHandler } from '../worker-scripts.js';

export const serviceWorkerControlsAuth: Rule = {
  id: 'service-worker-controls-auth',
  title: 'Service worker controls a login page',
  group: 'workers',
  severity: 'info',
  raisedWhen:
    'A service worker with a fetch handler controls a page that logs in, gets new tokens, or that a login provider redirects back to.',
  why: 'The worker sees every request and response of the pages that it controls, whatever the URL, so passwords and tokens pass through its code.',
  fix: 'Have the fetch handler return at once for login and token requests, and never cache them. Review the worker and its imports as carefully as your login code.',
  sources: [SOURCES.swHandleFetch],
  check({ facts, scripts }) {
    const workers = Object.values(facts.serviceWorkers).filter(({ scope }) => scope !== undefined);
    return workers.flatMap((worker) => {
      const scope = worker.scope ?? '';
      // Of several matching scopes, the longest wins.
      const isNarrower = (page: string): boolean =>
        workers.some(({ scope: other = '' }) => other.length > scope.length && page.startsWith(other));
      const page = facts.authPages.find((each) => each.startsWith(scope) && !isNarrower(each));
      if (page === undefined || !hasFetchHandler(worker, scripts)) return [];
      return fromWorker(worker, {
        summary: () =>
          `The service worker ${withoutQuery(worker.url)} has a fetch handler, and its scope covers ${page}, which logs in or refreshes.`,
      });
    });
  },
};
