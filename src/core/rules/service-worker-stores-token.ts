import { doneByServiceWorker } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const serviceWorkerStoresToken: Rule = {
  id: 'service-worker-stores-token',
  title: 'Service worker stores a token',
  group: 'workers',
  severity: 'high',
  fails: ['worker-isolation'],
  raisedWhen: 'A service worker writes a token to IndexedDB or Cache Storage.',
  why: 'A worker has no storage of its own. Every page of the origin can read what it writes, and logout code often forgets to clear it.',
  fix: 'Do not cache token responses, and remove Authorization from a request before caching or queueing it.',
  sources: [SOURCES.bbaServiceWorker],
  check: (context) =>
    doneByServiceWorker(context, 'stored', (tokens, store) => `wrote ${tokens} to ${store}`),
};
