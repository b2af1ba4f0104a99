import { takesText } from './elements.js';

/** Tells password and one-time-code fields from other inputs. */

export type SecretKind = 'password' | 'code';

const CODE_NAME =
  /(?:^|[^a-z])(?:t?otp|[2m]fa)(?![a-z])|one.?time.?(?:code|pass)|two.?factor|(?:verification|authenticator|sms).?code/;
const FEWEST_BOXES = 4;
const MOST_BOXES = 12;

/** A "show password" button turns the field into a text field, and it stays a password field all the same. */
const passwordFields = new WeakSet<HTMLInputElement>();

/** A code that is typed one character to a box: all of its boxes. Else none. */
export function boxesOf(input: HTMLInputElement): HTMLInputElement[] {
  if (input.maxLength !== 1) return [];
  for (
    let parent = input.parentElement, level = 0;
    parent && level < 3;
    parent = parent.parentElement, level++
  ) {
    const boxes = [...parent.querySelectorAll<HTMLInputElement>('input[maxlength="1"]')];
    if (boxes.length >= FEWEST_BOXES) return boxes.length <= MOST_BOXES ? boxes : [];
  }
  return [];
}

export function secretKindOf(input: HTMLInputElement): SecretKind | undefined {
  const { type } = input;
  if (type !== 'password' && !takesText(input)) return undefined;
  const hint = input.getAttribute('autocomplete')?.toLowerCase() ?? '';
  const name = `${input.name} ${input.id}`.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
  if (hint.includes('one-time-code') || CODE_NAME.test(name) || boxesOf(input).length > 0) return 'code';
  // Pages put "new-password" on all sorts of fields, to turn autofill off.
  if (type === 'password' || hint.includes('current-password')) passwordFields.add(input);
  return passwordFields.has(input) ? 'password' : undefined;
}
