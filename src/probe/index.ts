import { install } from './hook.js';
import { watchCacheStorage } from './hooks/cache-storage.js';
import { watchConsole } from './hooks/console.js';
import { watchCookies } from './hooks/cookies.js';
import { watchHistory } from './hooks/history.js';
import { watchIndexedDb } from './hooks/indexeddb.js';
import { watchMessages } from './hooks/messages.js';
import { watchReceived } from './hooks/received.js';
import { watchRequests } from './hooks/requests.js';
import { watchResponses } from './hooks/responses.js';
import { watchSockets } from './hooks/sockets.js';
import { watchStreams } from './hooks/streams.js';
import { keepSourceTexts } from './hooks/to-string.js';
import { watchWebCrypto } from './hooks/web-crypto.js';
import { watchWebStorage } from './hooks/web-storage.js';
import { watchWorkers } from './hooks/workers.js';
import { isPage, ownOrigin } from './originals.js';
import { emitCovered, emitGap } from './outbox.js';
import { isAlreadyInstalled, linkToContentScript } from './page-link.js';
import { linkToDebugger } from './worker-link.js';
import type { Surface } from '../core/schema/terms.js';

type Watcher = [watch: () => void, surfaces: Surface[]];

/** Where a ciphertext can be kept. Without the WebCrypto hooks, a token inside it goes unnoticed. */
const STORES: Surface[] = ['indexedDB', 'cacheStorage', 'cookie'];
const AREAS: Surface[] = ['localStorage', 'sessionStorage'];

function pageWatchers(): Watcher[] {
  const isBlank = !location.protocol.startsWith('http');
  const late = document.scripts.length > 0 || (document.readyState !== 'loading' && !isBlank);
  return [
    [() => watchWebStorage(late), AREAS],
    [watchHistory, ['url']],
  ];
}

/** A surface is covered when all the watchers that it depends on are in place. */
function installAll(watchers: Watcher[]): void {
  const failed = watchers.flatMap(([watch, surfaces]) => (install(watch, surfaces) ? [] : surfaces));
  const reason = `A browser function could not be watched in ${ownOrigin}, because a script there has made it read-only.`;
  for (const surface of new Set(failed)) emitGap(surface, reason);
  const all = new Set(watchers.flatMap(([, surfaces]) => surfaces));
  emitCovered(
    'hooks',
    [...all].filter((surface) => !failed.includes(surface)),
  );
}

function start(): void {
  if (isPage && isAlreadyInstalled()) return;
  install(keepSourceTexts, []);
  if (isPage) linkToContentScript();
  else linkToDebugger();
  installAll([
    ...(isPage ? pageWatchers() : []),
    [watchIndexedDb, ['indexedDB']],
    [watchCacheStorage, ['cacheStorage']],
    [watchCookies, ['cookie']],
    [watchMessages, isPage ? ['broadcastChannel', 'postMessage'] : ['broadcastChannel']],
    [watchRequests, ['request']],
    [watchResponses, ['response']],
    [watchStreams, ['response']],
    [watchSockets, ['request']],
    [watchReceived, ['broadcastChannel', 'response']],
    [watchConsole, ['console']],
    [watchWebCrypto, isPage ? [...STORES, ...AREAS] : STORES],
    [watchWorkers, ['serviceWorker']],
  ]);
}

start();
