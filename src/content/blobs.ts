import { describeLimit, MAX_VALUE_SIZE } from '../core/limits.js';
import type { Surface } from '../core/schema/terms.js';
import { HEAD_SIZE, isBinary, isBundle, isMedia } from '../probe/bytes.js';
import type { Relay } from './relay.js';

/** A file that changes while it is read fails, and has to be opened again. */
const ATTEMPTS = 3;

/** Gives nothing for real media, a bundle or a file that has gone, and after reporting a gap. */
export async function readBlob(
  relay: Relay,
  surface: Surface,
  place: string,
  open: () => Blob | Promise<Blob>,
): Promise<ArrayBuffer | undefined> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    try {
      const blob = await open();
      if (isBundle(surface, blob.type, blob.size)) return undefined;
      if (isMedia(blob.type) && isBinary(await blob.slice(0, HEAD_SIZE).arrayBuffer())) return undefined;
      if (blob.size <= MAX_VALUE_SIZE) return await blob.arrayBuffer();
      relay.reportGap(surface, describeLimit(place, 'size'));
      return undefined;
    } catch (error) {
      if (surface === 'fileSystem' && isGone(error)) return undefined;
    }
  }
  relay.reportGap(surface, `A value at ${place} was not searched: it is locked or could not be read.`);
  return undefined;
}

export function isGone(error: unknown): boolean {
  return error instanceof DOMException && error.name === 'NotFoundError';
}
