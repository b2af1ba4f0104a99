import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInIndexedDb: Rule = {
  id: 'token-in-indexeddb',
  title: 'Token in IndexedDB',
  group: 'storage',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen: 'A token is or was in the key or value of an IndexedDB record.',
  why: 'Every page and worker of the origin can list and read its databases. They stay on disk, and logout code often forgets them.',
  fix: 'Keep the access token in a variable, and the refresh token in an HttpOnly cookie that the server sets. After a reload, get a new access token with that cookie. Take tokens and Authorization headers out of any state or request that you persist.',
  sources: [SOURCES.owaspHtml5Storage, SOURCES.cwe922],
  check: (context) => storedIn(context, 'indexedDB', (store) => `the IndexedDB store "${store}"`),
};
