import type { Observation } from '../core/schema/observation.js';
import { hasOwn, now } from './originals.js';
import { emit, emitInSeries, emitLimit, type Where } from './outbox.js';
import { readBlob } from './reads.js';
import { serialize, type Serialized } from './serialize.js';
import { stackFor } from './stack.js';

/** Where a value was seen. `wrap` puts its JSON into the shape that the observation needs. */
export interface Sighting extends Where {
  type: Observation['type'];
  fields: string;
  wrap?: ((json: string) => string) | undefined;
}

function isMessage({ type, surface }: Sighting): boolean {
  return (
    surface === 'broadcastChannel' ||
    surface === 'postMessage' ||
    type === 'socket-sent' ||
    type === 'socket-received'
  );
}

/** Reports a value if it could hold a token. Without `stack`, the current one is taken. */
export function emitValue(sighting: Sighting, value: Serialized, stack?: string): void {
  if (value.limit) emitLimit(sighting, value.limit);
  if (!value.json && value.blobCount === 0) return;
  const time = now();
  const callStack = stack ?? stackFor(value.json, time);
  if (value.json) {
    const wrap = hasOwn(sighting, 'wrap') && sighting.wrap;
    const json = wrap ? wrap(value.json) : value.json;
    if (!callStack && isMessage(sighting)) emitInSeries(sighting.type, sighting.fields, json, time);
    else emit(sighting.type, `${sighting.fields},"value":${json}`, callStack, time);
  }
  for (let index = 0; index < value.blobCount; index++) {
    readBlob(sighting, value.blobs[index] as Blob, (bytes) =>
      emitValue(sighting, serialize(bytes), callStack),
    );
  }
}
