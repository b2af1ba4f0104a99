import { base64Head, utf8Of } from '../probe/bytes.js';
import { isGone, readBlob } from './blobs.js';
import type { Relay } from './relay.js';

const MOST_ENTRIES = 2000;
const MOST_BYTES = 64_000_000;
const BATCH_SIZE = 500_000;

type Directory = AsyncIterable<[string, FileSystemDirectoryHandle | FileSystemFileHandle]>;

async function* entriesBelow(directory: unknown, prefix: string): AsyncGenerator<[string, FileSystemHandle]> {
  try {
    for await (const [name, handle] of directory as Directory) {
      yield [prefix + name, handle];
      if (handle.kind === 'directory') yield* entriesBelow(handle, `${prefix}${name}/`);
    }
  } catch (error) {
    if (!isGone(error)) throw error;
  }
}

/** Reports the files of the Origin Private File System. Reading one takes no lock, so the app never waits. */
export async function sweepFiles(relay: Relay): Promise<void> {
  let entries: [string, string][] = [];
  let count = 0;
  let total = 0;
  let sent = 0;
  // Only a secure context has a file system.
  const files = isSecureContext ? entriesBelow(await navigator.storage.getDirectory(), '') : [];
  for await (const [path, handle] of files) {
    if (relay.closed) return;
    if (++count > MOST_ENTRIES || total > MOST_BYTES) {
      relay.reportGap(
        'fileSystem',
        `The files of ${origin} are past the size limit, so the search stopped at ${path}.`,
      );
      break;
    }
    if (handle.kind !== 'file') continue;
    const bytes = await readBlob(relay, 'fileSystem', path, () => (handle as FileSystemFileHandle).getFile());
    if (!bytes) continue;
    entries.push([path, utf8Of(bytes) ?? base64Head(bytes, bytes.byteLength)]);
    total += bytes.byteLength;
    if (total - sent < BATCH_SIZE) continue;
    relay.report({ type: 'snapshot', surface: 'fileSystem', entries, more: true });
    entries = [];
    sent = total;
    await relay.hasRoom();
  }
  relay.report({ type: 'snapshot', surface: 'fileSystem', entries });
}

/** Storage buckets have databases, caches and files of their own, which no sweep goes through. */
export async function reportBuckets(relay: Relay): Promise<void> {
  const { storageBuckets } = navigator as { storageBuckets?: { keys(): Promise<string[]> } };
  // A frame that is refused the list has no buckets.
  const [name] = (await storageBuckets?.keys().catch(() => undefined)) ?? [];
  if (name === undefined) return;
  for (const surface of ['indexedDB', 'cacheStorage', 'fileSystem'] as const)
    relay.reportGap(surface, `The storage bucket ${name} of ${origin} is not scanned.`);
}
