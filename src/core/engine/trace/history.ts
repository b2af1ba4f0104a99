import { MAX_HISTORY_ENTRIES, MAX_HISTORY_SIZE } from '../../limits.js';
import { Matcher } from '../../tokens/matcher.js';

/** Up to this many values, the native search beats one pass of the matcher. */
const FEW = 8;

/** Recent decoded values, kept in memory in case one of them turns out to hold a token. */
export class History<Entry extends { text: string; sighting: { time: number } }> {
  #entries: Entry[] = [];
  #size = 0;
  /** The time of the newest entry that has been dropped. */
  forgottenUntil = 0;
  /** How many entries there have ever been. */
  added = 0;

  add(entry: Entry): void {
    this.added++;
    this.#entries.push(entry);
    this.#size += entry.text.length;
    if (this.#entries.length <= MAX_HISTORY_ENTRIES && this.#size <= MAX_HISTORY_SIZE) return;
    // A quarter goes at once, so that the array is rarely moved.
    let count = 0;
    while (
      this.#entries.length - count > MAX_HISTORY_ENTRIES * 0.75 ||
      this.#size > MAX_HISTORY_SIZE * 0.75
    ) {
      this.#size -= (this.#entries[count++] as Entry).text.length;
    }
    this.forgottenUntil = (this.#entries[count - 1] as Entry).sighting.time;
    this.#entries = this.#entries.slice(count);
  }

  /** The entries that hold any of `items`, each with those that it holds. The first `skipped` ever added are left out. */
  holding<Item extends { value: string }>(items: Item[], skipped = 0): [Entry, Item[]][] {
    let find = (text: string): Item[] => items.filter(({ value }) => text.includes(value));
    if (items.length > FEW) {
      const matcher = new Matcher<Item>();
      for (const item of items) matcher.add(item.value, item);
      find = (text) => matcher.find(text)?.map(({ item }) => item) ?? [];
    }
    const shortest = items.reduce((least, { value }) => Math.min(least, value.length), Infinity);
    const holders: [Entry, Item[]][] = [];
    const dropped = this.added - this.#entries.length;
    for (const entry of this.#entries.slice(Math.max(0, skipped - dropped))) {
      const held = entry.text.length < shortest ? [] : find(entry.text);
      if (held.length > 0) holders.push([entry, held]);
    }
    return holders;
  }

  newestFirst(test: (entry: Entry) => boolean): Entry[] {
    return this.#entries.filter(test).reverse();
  }

  clear(): void {
    this.#entries = [];
    this.#size = 0;
  }
}
