import { keyOf } from './collections.js';
import type { Place } from './facts.js';

export const keyOfPlace = ({ surface, origin, location }: Place): string => keyOf(surface, origin, location);

/** Finds the items at one place without going through thousands of others. */
export class PlaceIndex<Item extends Place> {
  size = 0;
  readonly #items = new Map<string, Item[]>();

  constructor(items: Item[]) {
    for (const item of items) this.add(item);
  }

  add(item: Item): void {
    this.size++;
    const key = keyOfPlace(item);
    if (!this.#items.get(key)?.push(item)) this.#items.set(key, [item]);
  }

  at(place: Place): readonly Item[] {
    return this.#items.get(keyOfPlace(place)) ?? [];
  }
}
