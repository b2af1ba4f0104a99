import { remember } from '../../collections.js';
import type { Candidate, Facts } from '../../facts.js';
import { Matcher } from '../../tokens/matcher.js';
import { isPossibleToken } from '../../tokens/shapes.js';
import { isIdShaped, isUnguessable } from '../../tokens/unguessable.js';

const SHORTEST = 12;
const LONGEST = 4096;
const MOST_PER_VALUE = 500;
const MOST_DIRECT = 100;
const MOST_OTHERS = 3000;
/** A file's name or a list of parameters, whose parts are looked at by themselves. */
const NO_VALUE = /^\/.*\/.*\.|\.[a-z]{2,5}$|&.+=/;

export function mayBeCandidate(value: string): boolean {
  if (value.length < SHORTEST || value.length > LONGEST || value.includes(' ')) return false;
  return !NO_VALUE.test(value) && isPossibleToken(value) && isUnguessable(value);
}

/** Unguessable values that a login, its pages or a link have handed out. They are hidden in reports, and raise nothing. */
export class Candidates {
  readonly values = new Matcher<Candidate>();
  /** The time of the oldest candidate that earlier requests have yet to be searched for. */
  unsoughtSince = Infinity;
  readonly #facts: Facts;
  /** From pages and later replies, which can have thousands. They are not saved with the facts. */
  readonly #others: Candidate[] = [];

  constructor(facts: Facts) {
    this.#facts = facts;
    for (const candidate of facts.candidates) this.values.add(candidate.value, candidate);
  }

  add(candidates: Candidate[]): void {
    // Where there are too many, ids make way: a list of records has one for each.
    const ranked = candidates.toSorted((a, b) => Number(isIdShaped(a.value)) - Number(isIdShaped(b.value)));
    for (const candidate of ranked.slice(0, MOST_PER_VALUE).reverse()) {
      if (this.values.get(candidate.value)) continue;
      const [list, most] = candidate.direct
        ? [this.#facts.candidates, MOST_DIRECT]
        : [this.#others, MOST_OTHERS];
      if (list.length >= most) this.values.delete((list[0] as Candidate).value);
      remember(list, candidate, most);
      this.values.add(candidate.value, candidate);
      this.unsoughtSince = Math.min(this.unsoughtSince, candidate.time);
    }
  }

  in(text: string): Candidate[] {
    return this.values.find(text)?.map(({ item }) => item) ?? [];
  }
}
