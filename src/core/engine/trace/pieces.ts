import { parseJson } from '../../decode/text.js';
import { parseJose } from '../../tokens/jwt.js';

/** Values that an app has cut up and spread over several keys or cookies. */

export interface Whole {
  /** The common stem of the keys. */
  location: string;
  keys: string[];
  value: string;
}

const MOST_PIECES = 64;
const SHORTEST_PIECE = 3;
/** Apps cut a value up to fit a limit on size, so every piece but the last is long. */
const SHORTEST_CUT = 100;
const NUMBERED = /^(.*?)([._:|#[-]?(?:chunks?|part|c)?[._:-]?)(\d{1,2})\]?$/is;

function numberOf(key: string): { stem: string; prefix: string; index: number } | undefined {
  const last = key.charCodeAt(key.length - 1);
  if (key.length > 400 || ((last < 48 || last > 57) && last !== 93)) return undefined;
  const match = NUMBERED.exec(key);
  if (!match?.[1] || /\d$/.test(match[1] + (match[2] ?? ''))) return undefined;
  return { stem: match[1], prefix: match[1] + (match[2] ?? ''), index: Number(match[3]) };
}

export const isNumbered = (key: string): boolean => numberOf(key) !== undefined;

type IsToken = (value: string) => boolean;

const standsAlone = (value: string, isToken: IsToken): boolean =>
  isToken(value) || parseJson(value) !== undefined || parseJose(value) !== undefined;

/** Whether more of this value may be on its way, under the next number. */
export const mayBeCut = (key: string, value: string, isToken: IsToken): boolean =>
  value.length >= SHORTEST_CUT && isNumbered(key) && !isToken(value) && parseJson(value) === undefined;

/** Joins `name.0`, `name.1`… where they are cuts of one value: equally long, and meaningless alone. */
export function joinNumbered(entries: Map<string, string>, isToken: IsToken): Whole[] {
  const groups = new Map<string, { stem: string; keys: string[] }>();
  for (const key of entries.keys()) {
    const numbered = numberOf(key);
    if (!numbered) continue;
    const group = groups.get(numbered.prefix) ?? { stem: numbered.stem, keys: [] };
    group.keys[numbered.index] = key;
    groups.set(numbered.prefix, group);
  }
  return [...groups.values()].flatMap(({ stem, keys: slots }) => {
    const keys = Array.from(slots[0] === undefined ? slots.slice(1) : slots) as (string | undefined)[];
    if (keys.length < 2 || keys.length > MOST_PIECES || keys.includes(undefined)) return [];
    const values = keys.map((key) => entries.get(key as string) ?? '');
    return values.slice(1).some((value) => standsAlone(value, isToken))
      ? []
      : [{ location: stem, keys: keys as string[], value: values.join('') }];
  });
}

/** Finds values that spell a token when put end to end, whatever their keys are called. */
export function joinSpelling(entries: Map<string, string>, token: string): Whole | undefined {
  const keys: string[] = [];
  let position = 0;
  while (position < token.length && keys.length < MOST_PIECES) {
    let best: [string, number] | undefined;
    for (const [key, stored] of entries) {
      const value = stored.startsWith('"') ? stored.slice(1, -1) : stored;
      const fits =
        value.length >= SHORTEST_PIECE && value.length < token.length && token.startsWith(value, position);
      if (fits && value.length > (best?.[1] ?? 0)) best = [key, value.length];
    }
    if (!best) return undefined;
    keys.push(best[0]);
    position += best[1];
    // A JWT is often cut at its dots.
    if (token[position] === '.' && ![...entries.values()].some((value) => value.startsWith('.'))) position++;
  }
  return position < token.length ? undefined : { location: keys.join(' + '), keys, value: token };
}
