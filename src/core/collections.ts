/** A record key that no text from a page can make collide with another, or with `__proto__`. */
export function keyOf(...parts: (string | number | undefined)[]): string {
  return JSON.stringify(parts);
}

/** Adds an item once, and keeps the newest `most`. Returns whether it was new. */
export function remember<Item>(list: Item[], item: Item, most = 50): boolean {
  if (list.includes(item)) return false;
  if (list.push(item) > most) list.shift();
  return true;
}
