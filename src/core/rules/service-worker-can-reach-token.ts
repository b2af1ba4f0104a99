import type { Exposure } from '../facts.js';
import { originOf, withoutQuery } from '../urls.js';
import { fromExposure, isPresent, isWrite } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';
import { scriptsOf } from '../worker-scripts.js';

/** A key as short as "id" or "user" is in every script. */
const SHORTEST_KEY = 5;

function namesOf({ surface, location, recordKeys = [] }: Exposure): string[] {
  if (surface === 'cacheStorage') return [location];
  return [
    location.slice(0, location.lastIndexOf('/')),
    ...recordKeys.filter((key) => key.length >= SHORTEST_KEY),
  ];
}

/** The first string literal that is one of `names`, with its position as a one-frame stack. */
function findMention(
  scripts: [string, string][],
  names: string[],
): { name: string; stack: string } | undefined {
  for (const name of names) {
    for (const [url, text] of scripts) {
      const index = ['"', "'", '`']
        .map((quote) => text.indexOf(quote + name + quote))
        .find((each) => each >= 0);
      if (index === undefined) continue;
      const lines = text.slice(0, index).split('\n');
      return { name, stack: `    at ${url}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}` };
    }
  }
  return undefined;
}

export const serviceWorkerCanReachToken: Rule = {
  id: 'service-worker-can-reach-token',
  title: 'Service worker mentions storage that holds a token',
  group: 'workers',
  severity: 'medium',
  fails: ['worker-isolation'],
  raisedWhen:
    "A service worker's script, or one that it imports, contains the name of a database, cache or key that holds a token.",
  why: "A service worker can read all of the origin's IndexedDB and caches, whatever its scope. It also runs when no tab is open.",
  fix: "Take the token out of that store. Let the worker's requests authenticate with an HttpOnly cookie.",
  sources: [SOURCES.bbaServiceWorker],
  check(context) {
    const holders = [...context.exposures('indexedDB'), ...context.exposures('cacheStorage')].filter(isWrite);
    return Object.values(context.facts.serviceWorkers).flatMap((worker) => {
      const scripts = scriptsOf(worker, context.scripts);
      return holders.flatMap((exposure) => {
        const api = exposure.surface === 'indexedDB' ? 'indexedDB' : 'caches';
        if (exposure.origin !== originOf(worker.url) || !scripts.some(([, text]) => text.includes(api)))
          return [];
        const mention = findMention(scripts, namesOf(exposure));
        if (!mention) return [];
        return fromExposure(exposure, {
          surface: 'serviceWorker',
          worker: worker.url,
          stack: mention.stack,
          exposures: [],
          count: 1,
          present: isPresent(context, exposure),
          summary: (tokens) =>
            `The service worker ${withoutQuery(worker.url)} mentions "${mention.name}", and "${exposure.location}" holds ${tokens}.`,
        });
      });
    });
  },
};
