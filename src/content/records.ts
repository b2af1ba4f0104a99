import { describeLimit } from '../core/limits.js';
import type { StoreLocation } from '../core/schema/observation.js';
import { serialize } from '../probe/serialize.js';
import { readBlob } from './blobs.js';
import type { Relay } from './relay.js';

const BATCH_SIZE = 500_000;

/** Sends the [key, value] records of one store, in batches, and no faster than the worker takes them. */
export class RecordSender {
  readonly #relay: Relay;
  readonly #store: StoreLocation;
  #json: string[] = [];
  #size = 0;
  #blobs: [unknown, Blob][] = [];

  constructor(relay: Relay, store: StoreLocation) {
    this.#relay = relay;
    this.#store = store;
  }

  add(key: unknown, value: unknown): void {
    const record = serialize([key, value]);
    if (record.limit)
      this.#relay.reportGap(this.#store.surface, describeLimit(this.#store.location, record.limit));
    if (record.json) this.#json.push(record.json);
    this.#size += record.json.length;
    if (this.#size > BATCH_SIZE) this.#enqueue();
    for (let index = 0; index < record.blobCount; index++)
      this.#blobs.push([key, record.blobs[index] as Blob]);
  }

  /** Waits for earlier batches only, so reading and searching overlap. */
  async flush(): Promise<void> {
    await this.#relay.hasRoom();
    for (const [key, blob] of this.#blobs.splice(0)) {
      const bytes = await readBlob(this.#relay, this.#store.surface, this.#store.location, () => blob);
      if (bytes) this.add(key, bytes);
      await this.#relay.hasRoom();
    }
    this.#enqueue();
  }

  #enqueue(): void {
    if (this.#json.length === 0) return;
    const header = JSON.stringify({ type: 'records', time: Date.now(), ...this.#store }).slice(0, -1);
    this.#relay.reportJson(`${header},"value":[${this.#json.join(',')}]}`);
    this.#json = [];
    this.#size = 0;
  }
}
