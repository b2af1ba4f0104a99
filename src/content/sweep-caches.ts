import { RecordSender } from './records.js';
import type { Relay } from './relay.js';

async function sweepCache(relay: Relay, name: string): Promise<void> {
  // `open` would create a cache that the app has just deleted.
  if (!(await caches.has(name))) return;
  const cache = await caches.open(name);
  const sender = new RecordSender(relay, { surface: 'cacheStorage', location: name });
  for (const request of await cache.keys()) {
    if (relay.closed) return;
    const response = await cache.match(request, { ignoreMethod: true });
    sender.add(request, [response?.headers, await response?.blob()]);
    await sender.flush();
  }
}

/** Sweeps every cache, or only the one named `location`. */
export async function sweepCaches(relay: Relay, location?: string): Promise<void> {
  if (!('caches' in globalThis)) return;
  const names = await caches.keys();
  relay.report({ type: 'sweep-start', surface: 'cacheStorage', location });
  for (const name of names) if (location === undefined || location === name) await sweepCache(relay, name);
  relay.report({ type: 'sweep-end', surface: 'cacheStorage', location });
}
