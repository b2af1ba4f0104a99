import { RecordSender } from './records.js';
import type { Relay } from './relay.js';

const FIRST_BATCH = 16;
const LARGEST_BATCH = 2000;
/** Batches grow or shrink towards this much main-thread time. */
const TASK_MS = 8;
const WAIT_MS = 5000;
const ATTEMPTS = 3;

class Interrupted extends Error {}

/** Opens a database as it is, or gives undefined if it is gone. It never creates or upgrades one. */
function open(name: string): Promise<IDBDatabase | undefined> {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(name);
    let abandoned = false;
    let missing = false;
    const timer = setTimeout(() => {
      abandoned = true;
      reject(new Error('the app keeps it busy'));
    }, WAIT_MS);
    request.onupgradeneeded = () => {
      missing = true;
      request.transaction?.abort();
    };
    request.onerror = (event) => {
      event.preventDefault();
      clearTimeout(timer);
      if (missing) resolve(undefined);
      else reject(request.error);
    };
    request.onsuccess = () => {
      clearTimeout(timer);
      const database = request.result;
      database.onversionchange = () => database.close();
      if (abandoned) database.close();
      else resolve(database);
    };
  });
}

/** One short transaction, so the app's writes wait for one batch at most. */
function readBatch(
  database: IDBDatabase,
  name: string,
  after: IDBValidKey | undefined,
  count: number,
): Promise<{ keys: IDBRequest<IDBValidKey[]>; values: IDBRequest<unknown[]> }> {
  return new Promise((resolve, reject) => {
    let transaction: IDBTransaction;
    try {
      transaction = database.transaction(name, 'readonly');
    } catch {
      throw new Interrupted();
    }
    const store = transaction.objectStore(name);
    const range = after === undefined ? null : IDBKeyRange.lowerBound(after, true);
    const batch = { keys: store.getAllKeys(range, count), values: store.getAll(range, count) };
    const timer = setTimeout(() => reject(new Error('the app keeps it busy')), WAIT_MS);
    batch.values.onsuccess = () => {
      clearTimeout(timer);
      resolve(batch);
    };
    transaction.onabort = () => reject(new Interrupted());
  });
}

async function sweepStore(relay: Relay, database: IDBDatabase, name: string): Promise<void> {
  const sender = new RecordSender(relay, { surface: 'indexedDB', location: `${database.name}/${name}` });
  let count = FIRST_BATCH;
  let next: ReturnType<typeof readBatch> | undefined = readBatch(database, name, undefined, count);
  let asked = count;
  while (next && !relay.closed) {
    const batch: Awaited<ReturnType<typeof readBatch>> = await next;
    const started = performance.now();
    const keys = batch.keys.result;
    // The browser reads the next batch while this one is searched.
    next = keys.length < asked ? undefined : readBatch(database, name, keys.at(-1), (asked = count));
    next?.catch(() => {});
    batch.values.result.forEach((value, index) => sender.add(keys[index], value));
    const fitting = (keys.length * TASK_MS) / Math.max(performance.now() - started, 0.1);
    count = Math.max(1, Math.round(Math.min(fitting, count * 4, LARGEST_BATCH)));
    await sender.flush();
  }
}

async function sweepDatabase(relay: Relay, name: string, only: string | undefined): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const database = await open(name);
    try {
      for (const store of database?.objectStoreNames ?? []) {
        if (database && (only === undefined || only === `${name}/${store}`))
          await sweepStore(relay, database, store);
      }
      return;
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
      if (attempt === ATTEMPTS) throw new Error('the app kept upgrading or deleting it');
    } finally {
      database?.close();
    }
  }
}

/** Sweeps every database, or only the one store at `location`. */
export async function sweepIndexedDb(relay: Relay, location?: string): Promise<void> {
  const databases = await indexedDB.databases();
  relay.report({ type: 'sweep-start', surface: 'indexedDB', location });
  let whole = true;
  for (const { name } of databases) {
    if (name === undefined || (location !== undefined && !location.startsWith(`${name}/`))) continue;
    try {
      await sweepDatabase(relay, name, location);
    } catch (error) {
      whole = false;
      const cause = error instanceof Error ? error.message : 'unknown error';
      relay.reportGap('indexedDB', `The database ${name} could not be read: ${cause}.`);
    }
  }
  if (whole) relay.report({ type: 'sweep-end', surface: 'indexedDB', location });
}
