import { after, onResult } from '../hook.js';
import {
  bare,
  dataOf,
  getOwnPropertyDescriptor,
  getter,
  isArray,
  isObject,
  isPage,
  uncurry,
  isServiceWorker,
  method,
  Notes,
  ownOrigin,
  textOf,
} from '../originals.js';
import { emitChange, emitUnread, field, type Where } from '../outbox.js';
import { whenRead } from '../reads.js';
import { serialize } from '../serialize.js';
import { stackFor } from '../stack.js';
import { urlOf } from '../url-of.js';
import { emitValue, type Sighting } from '../values.js';
import { isRequest } from './request-objects.js';

const cloneResponse = method<Response>('Response', 'clone');
const readBlob = method<Promise<Blob>>('Response', 'blob');
const headersOf = getter<Headers>('Response', 'headers');
const match = method<Promise<Response | undefined>>('Cache', 'match');
const matchInAny = method<Promise<Response | undefined>>('CacheStorage', 'match');
const listCaches = method<Promise<string[]>>('CacheStorage', 'keys');
// A window has this getter itself, and a worker's global object inherits it.
const storageOf = isPage
  ? uncurry(getOwnPropertyDescriptor(globalThis, 'caches')?.get)
  : getter('WorkerGlobalScope', 'caches');
const names = new Notes<string>();

/** For a cache whose name the probe could not learn. A sweep supplies it. */
const UNKNOWN_CACHE = '';
const SOME_CACHE: Where = { surface: 'cacheStorage', place: `a cache of ${ownOrigin}` };

type Key = Request | string;

/** Undefined for any other object, which would be converted a second time. */
const keyOf = (request: unknown): Key | undefined =>
  isRequest(request) ? request : urlOf(request) || undefined;

/** Gives the name of the first cache that has `key`, as `caches.match` chooses it, and whether no other has it. */
function findCache(key: Key, ignoreSearch: boolean, use: (name: string, isOnly: boolean) => void): void {
  const storage = storageOf(globalThis);
  whenRead(SOME_CACHE, listCaches(storage), (all) => {
    let first = all.length;
    let found = 0;
    let left = all.length;
    if (left === 0) use(UNKNOWN_CACHE, false);
    for (let index = 0; index < all.length; index++) {
      const options = bare({ cacheName: all[index], ignoreSearch, ignoreVary: true, ignoreMethod: true });
      whenRead(SOME_CACHE, matchInAny(storage, key, options), (response) => {
        if (response) found++;
        if (response && index < first) first = index;
        if (--left === 0) use(found > 0 ? (all[first] as string) : UNKNOWN_CACHE, found === 1);
      });
    }
  });
}

/** A cache that was opened before the probe came is known by being the only one that has `key`. */
function withName(cache: unknown, key: Key | undefined, use: (name: string) => void): void {
  const known = names.get(cache);
  if (known !== undefined || !key) return use(known ?? UNKNOWN_CACHE);
  findCache(key, false, (name, isOnly) => {
    if (isOnly) names.set(cache, name);
    use(isOnly ? name : UNKNOWN_CACHE);
  });
}

/** `response` is the probe's own, and is used up. */
function reportEntry(
  type: 'put' | 'read',
  name: string,
  key: unknown,
  response: Response,
  stack: string,
): void {
  const sighting: Sighting = {
    type,
    surface: 'cacheStorage',
    place: name || SOME_CACHE.place,
    fields: field('surface', 'cacheStorage') + field('location', name),
    // The body is reported by itself once it has been read, and needs the same shape.
    wrap: (json) => `[[null,${json}]]`,
  };
  whenRead(sighting, readBlob(response), (body) =>
    emitValue(sighting, serialize([key, headersOf(response), body]), stack),
  );
}

/** Reads the entry back: a clone of the app's own response would lock its stream, even if the write failed. */
function reportStored(cache: unknown, request: unknown, stack: string): void {
  const key = keyOf(request);
  if (!key) return emitUnread(SOME_CACHE, 'its address was given as an object');
  whenRead(SOME_CACHE, match(cache, key), (response) => {
    if (response) withName(cache, key, (name) => reportEntry('put', name, key, response, stack));
  });
}

type Naming = (owner: unknown, args: unknown[], use: (name: string) => void) => void;

const nameOfCache: Naming = (cache, args, use) =>
  withName(cache, args.length > 0 ? keyOf(args[0]) : undefined, use);

const nameOfMatch: Naming = (_, args, use) => {
  const options = dataOf(args, 1);
  const option = (name: string): unknown => (isObject(options) ? dataOf(options, name) : undefined);
  const given = option('cacheName');
  const key = keyOf(args[0]);
  if (typeof given === 'string') use(given);
  else if (key) findCache(key, !!option('ignoreSearch'), use);
  else use(UNKNOWN_CACHE);
};

function watchReads(owner: string, name: string, naming: Naming): void {
  onResult(owner, name, (self, args) => {
    const stack = stackFor('');
    return (result) =>
      each(result, (response) => {
        if (!response) return;
        const copy = cloneResponse(response);
        naming(self, args, (cacheName) => reportEntry('read', cacheName, null, copy, stack));
      });
  });
}

function each(list: unknown, visit: (item: unknown) => void): void {
  if (!isArray(list)) return visit(list);
  for (let index = 0; index < list.length; index++) visit(dataOf(list, index));
}

function changed(cache: unknown): void {
  emitChange('cacheStorage', names.get(cache) ?? UNKNOWN_CACHE);
}

export function watchCacheStorage(): void {
  onResult('CacheStorage', 'open', (_, args) => (cache) => {
    const name = textOf(args[0]);
    if (name !== undefined) names.set(cache, name);
  });
  for (const name of ['put', 'add', 'addAll']) {
    onResult('Cache', name, (cache, args) => {
      const stack = stackFor('');
      return () => {
        changed(cache);
        each(args[0], (request) => reportStored(cache, request, stack));
      };
    });
  }
  after('Cache', 'delete', changed);
  after('CacheStorage', 'delete', (_, args) => emitChange('cacheStorage', textOf(args[0]) ?? UNKNOWN_CACHE));

  if (!isServiceWorker) return;
  watchReads('Cache', 'match', nameOfCache);
  watchReads('Cache', 'matchAll', nameOfCache);
  watchReads('CacheStorage', 'match', nameOfMatch);
}
