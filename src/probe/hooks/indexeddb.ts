import { after, observe } from '../hook.js';
import { dataOf, getter, isObject, isServiceWorker, listen, Notes, quote, textOf } from '../originals.js';
import { emitChange, field } from '../outbox.js';
import { serialize, tagOf } from '../serialize.js';
import { stackFor } from '../stack.js';
import { emitValue, type Sighting } from '../values.js';

const storeName = getter<string>('IDBObjectStore', 'name');
const storeKeyPath = getter('IDBObjectStore', 'keyPath');
const storeTransaction = getter('IDBObjectStore', 'transaction');
const transactionDatabase = getter('IDBTransaction', 'db');
const databaseName = getter<string>('IDBDatabase', 'name');
const indexStore = getter<object>('IDBIndex', 'objectStore');
const cursorSource = getter<object>('IDBCursor', 'source');
const cursorKey = getter('IDBCursor', 'primaryKey');
const cursorValue = getter('IDBCursorWithValue', 'value');
const requestResult = getter('IDBRequest', 'result');

interface Store {
  location: string;
  fields: string;
  keyPath: unknown;
}

const stores = new Notes<Store>();

/** Takes a store, an index or a cursor. */
function storeOf(source: object): Store {
  let store = stores.get(source);
  if (store) return store;
  const tag = tagOf(source);
  if (tag === 'IDBCursor') return storeOf(cursorSource(source));
  if (tag === 'IDBIndex') return storeOf(indexStore(source));
  const location = `${databaseName(transactionDatabase(storeTransaction(source)))}/${storeName(source)}`;
  store = {
    location,
    fields: field('surface', 'indexedDB') + field('location', location),
    keyPath: storeKeyPath(source),
  };
  stores.set(source, store);
  return store;
}

function reportRecord(
  type: 'put' | 'read',
  store: Store,
  key: unknown,
  value: unknown,
  stack?: string,
): void {
  const record = serialize(value);
  const keyJson = key === undefined ? '' : serialize(key).json;
  if (keyJson && !record.json) record.json = 'null';
  const sighting: Sighting = {
    type,
    surface: 'indexedDB',
    place: store.location,
    fields: store.fields,
    wrap: (json) => `[[${keyJson || (typeof key === 'string' ? quote(key) : 'null')},${json}]]`,
  };
  emitValue(sighting, record, stack);
}

function reportWrite(source: object, key: unknown, value: unknown): void {
  const store = storeOf(source);
  const { keyPath } = store;
  const inlineKey = typeof keyPath === 'string' && isObject(value) ? dataOf(value, keyPath) : undefined;
  // An inline key is searched with its record, so it is only worth sending as a name.
  const isName = typeof inlineKey === 'string' && inlineKey.length < 32;
  reportRecord('put', store, key ?? (isName ? inlineKey : undefined), value);
  emitChange('indexedDB', store.location);
}

function reportRead(source: object, args: unknown[], request: unknown): void {
  const store = storeOf(source);
  const stack = stackFor('');
  const key = args.length > 0 && typeof args[0] === 'string' ? args[0] : undefined;
  listen(request, 'success', () =>
    observe({ name: store.location, surfaces: ['serviceWorker'] }, () => {
      const result = requestResult(request);
      if (isObject(result) && tagOf(result) === 'IDBCursor') {
        reportRecord('read', store, cursorKey(result), cursorValue(result), stack);
      } else reportRecord('read', store, key, result, stack);
    }),
  );
}

export function watchIndexedDb(): void {
  const written = (store: object, args: unknown[]): void =>
    reportWrite(store, args.length > 1 ? args[1] : undefined, args[0]);
  const changed = (source: object): void => emitChange('indexedDB', storeOf(source).location);
  after('IDBObjectStore', 'put', written);
  after('IDBObjectStore', 'add', written);
  after('IDBCursor', 'update', (cursor: object, args) => reportWrite(cursor, cursorKey(cursor), args[0]));
  after('IDBObjectStore', 'delete', changed);
  after('IDBObjectStore', 'clear', changed);
  after('IDBCursor', 'delete', changed);
  after('IDBDatabase', 'deleteObjectStore', (database, args) =>
    emitChange('indexedDB', `${databaseName(database)}/${textOf(args[0]) ?? ''}`),
  );
  after('IDBFactory', 'deleteDatabase', (_, args) => emitChange('indexedDB', textOf(args[0]) ?? ''));

  if (!isServiceWorker) return;
  for (const owner of ['IDBObjectStore', 'IDBIndex']) {
    for (const name of ['get', 'getAll', 'getAllKeys', 'getAllRecords', 'openCursor']) {
      after(owner, name, reportRead);
    }
  }
}
