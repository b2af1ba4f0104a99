import { codeAt } from '../core/candidate.js';
import { slice } from './originals.js';

const LONGEST_WORD = 40;
const MOST_DIGITS = 2;

/**
 * A name as it may stand in a location. A word that looks generated becomes "*": it may be a token, and would
 * give the finding another id in each run.
 */
export function stableName(name: string): string {
  let stable = '';
  let start = 0;
  let digits = 0;
  for (let index = 0; index <= name.length; index++) {
    const code = index < name.length ? codeAt(name, index) : 0;
    const isDigit = code >= 48 && code <= 57;
    if (isDigit) digits++;
    if (isDigit || ((code | 32) >= 97 && (code | 32) <= 122)) continue;
    const isGenerated = digits > MOST_DIGITS || index - start > LONGEST_WORD;
    stable += (isGenerated ? '*' : slice(name, start, index)) + slice(name, index, index + 1);
    start = index + 1;
    digits = 0;
  }
  return stable.length > 2 * LONGEST_WORD ? '*' : stable;
}
