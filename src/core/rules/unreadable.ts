import { isOwnCredential, mayHold, whereaboutsOf } from '../ciphers/whereabouts.js';
import type { Facts, Unreadable } from '../facts.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';
import type { TokenKind } from '../schema/terms.js';

/** What the rules and the checklist say of stored data that could not be decrypted. */

export function entryOf({ surface, location }: Unreadable): string {
  return `${surface === 'cookie' ? 'the cookie' : SURFACE_TABLE[surface].name} "${location}"`;
}

/** Whether the entry still has unreadable data, in this version or a later one. */
export function isStillStored(facts: Facts, { surface, origin, location }: Unreadable): boolean {
  if (surface === 'cookie' && !Object.values(facts.cookies).some(({ name }) => name === location))
    return false;
  return facts.unreadable.some(
    (each) =>
      each.goneAt === undefined &&
      each.surface === surface &&
      each.origin === origin &&
      each.location === location,
  );
}

/**
 * A warning if encrypted data may have held a token of these kinds. Without `kinds`, it asks about any token that is
 * stored now.
 */
export function doubtOfUnreadable(facts: Facts, kinds?: TokenKind[]): string | undefined {
  if (facts.unreadable.length === 0) return undefined;
  const all = Object.values(facts.tokens)
    .filter((token) => isOwnCredential(token) && (kinds?.includes(token.kind) ?? true))
    .map((token) => whereaboutsOf(facts, token));
  const data = facts.unreadable.find(
    (each) =>
      (kinds !== undefined || (each.goneAt === undefined && isStillStored(facts, each))) &&
      all.some((known) => mayHold(facts, each, known)),
  );
  if (!data) return undefined;
  const content =
    data.form === 'envelope'
      ? "is encrypted, and no key in the app's scripts or storage opened it"
      : 'looks encrypted, and is long enough to hold one';
  return `A token may be stored: the data in ${entryOf(data)} ${content}. Check what the app writes there.`;
}
