import { MAX_VALUE_SIZE } from '../core/limits.js';
import { HEAD_SIZE, isBinary, isBundle, isMedia } from './bytes.js';
import { bare, chain, getter, method, now } from './originals.js';
import { emitLimit, emitUnread, type Where } from './outbox.js';

/** The probe's own asynchronous reads. Each ends in its result or in a gap. */

const blobType = getter<string>('Blob', 'type');
const blobSize = getter<number>('Blob', 'size');
const blobSlice = method<Blob>('Blob', 'slice');
const blobBytes = method<Promise<ArrayBuffer>>('Blob', 'arrayBuffer');

const running: Record<string, { where: Where; since: number }> = bare({});
let started = 0;

export function isReading(): boolean {
  for (const _ in running) return true;
  return false;
}

/** Reports the reads that have been running for `ms` or longer as gaps. One that ends later is still used. */
export function abandonReads(ms: number): void {
  for (const id in running) {
    const read = running[id];
    if (!read || now() - read.since < ms) continue;
    delete running[id];
    emitUnread(read.where, 'it was still being read when the page closed or the report was made');
  }
}

/** Follows a read, which a report waits for. */
export function whenRead<Result>(
  where: Where,
  read: Promise<Result>,
  use: (result: Result) => void,
  otherwise?: () => void,
): void {
  const id = `read ${started++}`;
  running[id] = { where, since: now() };
  const onFailure = (): void => {
    delete running[id];
    emitUnread(where, 'it could not be read');
    otherwise?.();
  };
  const onResult = (result: Result): void => {
    try {
      use(result);
      delete running[id];
    } catch {
      onFailure();
    }
  };
  void chain(read, onResult, onFailure);
}

/** `use` gets nothing for real media, a stored bundle, and a Blob that has been reported as a gap. */
export function readBlob(where: Where, blob: Blob, use: (bytes?: ArrayBuffer) => void): void {
  const readWhole = (): void => {
    if (blobSize(blob) <= MAX_VALUE_SIZE) return whenRead(where, blobBytes(blob), use, use);
    emitLimit(where, 'size');
    use();
  };
  if (isBundle(where.surface, blobType(blob), blobSize(blob))) return use();
  if (!isMedia(blobType(blob))) return readWhole();
  const head = blobBytes(blobSlice(blob, 0, HEAD_SIZE));
  whenRead(where, head, (bytes) => (isBinary(bytes) ? use() : readWhole()), use);
}
