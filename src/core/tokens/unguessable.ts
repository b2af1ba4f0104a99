import { percentDecode, UUID } from '../decode/text.js';

/** Stands for a value that may be a secret, but is not known to be a token. */
export const HIDDEN = '[hidden]';

const FEWEST_RANDOM = 8;
const PLENTY_RANDOM = 16;
const LONGEST_LOOKED_AT = 400;
const HAS_UUID = new RegExp(UUID, 'i');
const HEX = /(?=[a-f]{0,64}\d)(?=\d{0,64}[a-f])[\da-f]{12}|\d{15}/i;
const WORD = /[A-Z]?[a-z]{2,}|[A-Z]{3,}(?![a-z])/g;
const UNSPEAKABLE = /^[^aeiouy]*$|[^aeiouy]{5}|q[^ul]|[jvx][^aeiouymptc]|[bcfghkmpw][jqxz]|z[^aeiouyz]/i;
/** Between separators: a small number, a time, or an abbreviation such as "v2" or "css". */
const SHORT_PART = /^(?:\d{1,10}|[a-z]{1,3}\d{0,2}|\d+T\d+Z?)$/;

/** How many characters of a run of letters and digits belong to no word. */
function randomCharacters(part: string): number {
  if (SHORT_PART.test(part)) return 0;
  // A name rarely has digits in more than two places.
  if ((part.match(/\d+/g)?.length ?? 0) > (part.length < 24 ? 2 : 1)) return part.length;
  // Chance makes many short syllables, so in a long run only longer words count.
  const words = (part.match(WORD) ?? []).filter(
    (word) => (word.length > 3 || part.length <= 6) && word.length <= 15 && !UNSPEAKABLE.test(word),
  );
  return part.length - words.join('').length;
}

/** Whether a value looks drawn at random, rather than made of words, dates and small numbers. */
export function isUnguessable(value: string): boolean {
  if (value.length < FEWEST_RANDOM) return false;
  const text = value.slice(0, LONGEST_LOOKED_AT);
  if (HAS_UUID.test(text) || HEX.test(text)) return true;
  const parts = text.match(/[a-z\d]+/gi) ?? [];
  const random = parts.reduce((sum, part) => sum + randomCharacters(part), 0);
  return random >= PLENTY_RANDOM || (random >= FEWEST_RANDOM && random >= 0.4 * parts.join('').length);
}

/** The path of a URL, or a path that stands alone. */
const PATH = /(?<=\b(?:http|ws)s?:\/\/[^\s/]{1,300}|^|[\s"'=(])\/[^\s"'?#]+/g;
/** Bundlers put a hash into these names, and a developer needs them to find the file. */
const CODE_FILE = /\.(?:[cm]?[jt]sx?|css|map|wasm|vue|svelte)(?::\d+){0,2}$/;
const CLOSING = /[.,:;)]{1,3}$/;

/** Hides each unguessable path segment in a text: it may be the secret of a login or reset link. */
export function maskUrls(text: string): string {
  if (!text.includes('/')) return text;
  return text.replace(PATH, (path) =>
    path.replace(/[^/]{8,}/g, (piece) => {
      const closing = CLOSING.exec(piece)?.[0] ?? '';
      const segment = piece.slice(0, piece.length - closing.length);
      return !CODE_FILE.test(segment) && isUnguessable(percentDecode(segment)) ? HIDDEN + closing : piece;
    }),
  );
}

const ID_SHAPE = new RegExp(`^(?:${UUID}|[\\da-f]{24}|\\d+|.{0,19})$`, 'i');

/** Whether a value has a form that databases give their ids. A credential can have one too. */
export const isIdShaped = (value: string): boolean => ID_SHAPE.test(value);
