import { describeLimit, MAX_VALUE_SIZE } from '../core/limits.js';
import type { StoreLocation } from '../core/schema/observation.js';
import { isMedia } from '../probe/bytes.js';
import { serialize } from '../probe/serialize.js';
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
    if (record.limit) this.reportLimit(record.limit);
    if (record.json) this.#json.push(record.json);
    this.#size += record.json.length;
    if (this.#size > BATCH_SIZE) this.#enqueue();
    for (let index = 0; index < record.blobCount; index++)
      this.#blobs.push([key, record.blobs[index] as Blob]);
  }

  reportLimit(limit: string): void {
    const { surface, location } = this.#store;
    this.#relay.reportGap(surface, describeLimit(location, limit));
  }

  /** Waits for earlier batches only, so reading and searching overlap. */
  async flush(): Promise<void> {
    await this.#relay.hasRoom();
    for (const [key, blob] of this.#blobs.splice(0)) {
      if (isMedia(blob.type)) continue;
      if (blob.size > MAX_VALUE_SIZE) this.reportLimit('size');
      else this.add(key, await blob.arrayBuffer());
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
