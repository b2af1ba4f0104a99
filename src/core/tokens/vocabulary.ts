import type { Settings } from '../schema/settings.js';
import type { TokenKind } from '../schema/terms.js';
import { matchesEndpoint } from '../urls.js';
import { hintedKind, isHarmlessName, kindOfName, wordsOf } from './names.js';

export interface Meaning {
  /** The kind that the name states beyond doubt. */
  stated: TokenKind | undefined;
  /** The kind that it suggests. */
  hinted: TokenKind | undefined;
}

const NOTHING: Meaning = { stated: undefined, hinted: undefined };
const MOST_CACHED = 5000;
/** Every name with a meaning has one of these, which spares most names the full analysis. */
const MAY_MEAN = /tok|jwt|sess|sid|auth|refresh|access|bearer|remember|(?:^|[^a-z])rt$|[a-z]R[Tt]$/i;

/** What names mean, with the user's own `tokenNames` and `tokenEndpoints`. */
export class Vocabulary {
  #own = new Map<string, TokenKind>();
  #endpoints: string[] = [];
  readonly #cache = new Map<string, Meaning>();

  constructor(settings: Settings) {
    this.configure(settings);
  }

  configure({ tokenNames, tokenEndpoints }: Settings): void {
    this.#cache.clear();
    this.#endpoints = tokenEndpoints;
    const entries = Array.isArray(tokenNames)
      ? tokenNames.map((name): [string, TokenKind] => [name, hintedKind(name) ?? 'session'])
      : Object.entries(tokenNames);
    this.#own = new Map(entries.map(([name, kind]) => [wordsOf(name), kind]));
  }

  meaningOf(name: string): Meaning {
    if (name === '') return NOTHING;
    let meaning = this.#cache.get(name);
    if (meaning) return meaning;
    const own = this.#own.size > 0 ? this.#own.get(wordsOf(name)) : undefined;
    if (own) meaning = { stated: own, hinted: own };
    else if (!MAY_MEAN.test(name)) return NOTHING;
    else meaning = { stated: kindOfName(name), hinted: hintedKind(name) };
    if (this.#cache.size >= MOST_CACHED) this.#cache.clear();
    if (name.length < 400) this.#cache.set(name, meaning);
    return meaning;
  }

  isTokenEndpoint(url: string): boolean {
    return this.#endpoints.some((pattern) => matchesEndpoint(pattern, url));
  }

  isHarmless(name: string): boolean {
    return !this.meaningOf(name).stated && isHarmlessName(name);
  }
}
