import { visitLayers } from '../decode/layers.js';
import { unescapeBackslashes } from '../decode/text.js';

const LONGEST_KEY = 256;
const MOST_STORED = 1000;
const MOST_NAMED = 1000;
const MOST_OTHERS = 100_000;
/**
 * What lies between two like quotes. Without parsing the script, the text between two strings cannot be told from
 * a string, so both are taken. That way a quote in a comment or a regular expression hides nothing.
 */
const QUOTED = new RegExp(String.raw`(["'\`])(?=((?:\\.|(?!\1)[^\\\n]){1,${LONGEST_KEY}})\1)`, 'g');
const KEY_WORD = /secret|crypt|cipher|passphrase|key["']?\s?[=:]\s?$|aes/i;
const LOOKS_LIKE_CODE = /^\s?[,;:)\]}]|[,(:=[]\s?$/;

/** The strings that any script of one origin can get at, and that may be keys. The lists only grow. */
export class KeyRing {
  /** secure-ls encrypts with an empty passphrase unless it is given one. */
  readonly stored = [''];
  /** Strings of scripts that stand near a word such as "secret". A name only decides what is tried first. */
  readonly named: string[] = [];
  readonly others: string[] = [];
  readonly #known = new Set(this.stored);

  addScript(text: string): void {
    const unlikely: string[] = [];
    for (const { 2: quoted = '', index } of text.matchAll(QUOTED)) {
      const key = quoted.includes('\\') ? unescapeBackslashes(quoted) : quoted;
      if (this.#known.has(key)) continue;
      const isNamed = KEY_WORD.test(text.slice(Math.max(0, index - 40), index));
      if (isNamed && this.named.length < MOST_NAMED) this.#add(this.named, key, MOST_NAMED);
      else if (LOOKS_LIKE_CODE.test(key) && !key.endsWith('=')) unlikely.push(key);
      else this.#add(this.others, key, MOST_OTHERS);
    }
    // They must leave room for the strings of later scripts.
    for (const key of unlikely) this.#add(this.others, key, MOST_OTHERS / 5);
  }

  /** Takes every string in a value, under any encoding. That includes the metadata of secure-ls. */
  addStored(value: string): void {
    const add = (key: unknown): void => {
      if (typeof key === 'string' && key.length <= LONGEST_KEY) this.#add(this.stored, key, MOST_STORED);
    };
    if (this.stored.length >= MOST_STORED) return;
    visitLayers(value, '', { text: add, field: (_, field) => add(field) });
  }

  #add(list: string[], key: string, most: number): void {
    // A stored string is tried with more ciphers, so it is listed also if a script has it.
    if (list.length >= most || (list === this.stored ? list.includes(key) : this.#known.has(key))) return;
    this.#known.add(key);
    // A copy, because a slice would keep its whole script in memory.
    list.push(structuredClone(key));
  }
}
