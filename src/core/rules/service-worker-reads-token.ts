import { doneByServiceWorker } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const serviceWorkerReadsToken: Rule = {
  id: 'service-worker-reads-token',
  title: 'Service worker reads a token',
  group: 'workers',
  severity: 'high',
  fails: ['worker-isolation'],
  raisedWhen: 'A service worker reads a token from IndexedDB or Cache Storage.',
  why: 'The token has to sit where every script of the origin can read it, and the worker can use it in the background after the user has left.',
  fix: "Let the worker's requests authenticate with an HttpOnly cookie, and delete the stored token.",
  sources: [SOURCES.bbaServiceWorker],
  check: (context) => doneByServiceWorker(context, 'read', (tokens, store) => `read ${tokens} from ${store}`),
};
