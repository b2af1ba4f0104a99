import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInCacheStorage: Rule = {
  id: 'token-in-cache-storage',
  title: 'Token in Cache Storage',
  group: 'storage',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen: 'A token is in a cached response, or in the URL or headers of a cached request.',
  why: 'The Cache API ignores Cache-Control: no-store and keeps a request with its headers. Every script of the origin can read the entry, and it stays on disk.',
  fix: 'Leave token responses out of the cache, and use only the URL as the cache key, not a request that has an Authorization header.',
  sources: [SOURCES.cwe525],
  check: (context) => storedIn(context, 'cacheStorage', (name) => `the cache "${name}"`),
};
