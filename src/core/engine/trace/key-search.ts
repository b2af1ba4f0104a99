import { bytesOf, type Run } from '../../ciphers/ciphertext.js';
import { KeyRing } from '../../ciphers/keys.js';
import { openAesEnvelope, openRareEnvelope } from '../../ciphers/passphrase.js';
import { openWithRawKey, withLostStart } from '../../ciphers/raw-key.js';
import { remember } from '../../collections.js';
import type { CipherKey, Unreadable } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import { isStore, type Sighting } from './sightings.js';
import type { Tracer } from './tracer.js';

/** One run of data in one place. `name` is the key or field that holds it. */
export interface Piece {
  data: Unreadable;
  run: Run;
  name: string;
  sighting: Sighting;
  /** `waiting`: no token could be in it so far. `listed`: it is, or was, in the facts. */
  state: 'waiting' | 'harmless' | 'listed' | 'opened';
  /** For each pass, how many of its keys have been tried. */
  tried?: number[];
}

/** One way to decrypt, and its cost beside that of an AES envelope. */
const METHODS = {
  aes: { open: openAesEnvelope, cost: 1 },
  rare: { open: openRareEnvelope, cost: 40 },
  raw: { open: openWithRawKey, cost: 3 },
};
type Pass = [method: CipherKey['method'], keys: 'stored' | 'named' | 'others', most: number];

/** The likeliest first. */
const ENVELOPE_PASSES: Pass[] = [
  ['aes', 'stored', Infinity],
  ['aes', 'named', Infinity],
  ['rare', 'stored', 200],
  ['aes', 'others', Infinity],
  ['rare', 'named', 200],
  ['rare', 'others', 500],
];
const RAW_PASSES: Pass[] = [
  ['raw', 'stored', Infinity],
  ['raw', 'named', Infinity],
  ['raw', 'others', 30_000],
];

/** Work, in the units of `METHODS`: for one event, and for a whole audit. */
const SLICE = 2000;
const MOST_WORK = 1_000_000;
/** The versions of one entry nearly always share their key, so only the first few get every pass. */
const SEARCHED_AT_PLACE = 2;
const MOST_KNOWN_KEYS = 50;
const MOST_INLINE = 4_000_000;
const LONGEST_STORED = 20_000;

/** Tries the keys that script has at hand on the listed ciphertexts, and traces what they open. */
export class KeySearch {
  readonly #tracer: Tracer;
  readonly #pieces: ReadonlyMap<string, Piece>;
  readonly #rings = new Map<string, KeyRing>();
  /** Inline scripts and fields of documents. Their strings are taken out only when a key is looked for. */
  #inline: { origin: string; text: string }[] = [];
  #inlineSize = 0;
  #work = 0;

  constructor(tracer: Tracer, pieces: ReadonlyMap<string, Piece>) {
    this.#tracer = tracer;
    this.#pieces = pieces;
  }

  noteInline(origin: string, { scripts, fields }: ObservationOf<'document'>): void {
    for (const text of [...scripts, ...fields.map((field) => JSON.stringify(field))]) {
      this.#inline.push({ origin, text });
      this.#inlineSize += text.length;
    }
    while (this.#inlineSize > MOST_INLINE && this.#inline.length > 1)
      this.#inlineSize -= this.#inline.shift()?.text.length ?? 0;
  }

  /** Takes the keys of an origin: from `scripts` that it loaded, its inline scripts and its stores. */
  gather(origin: string, scripts: string[]): void {
    const ring = this.#rings.get(origin) ?? new KeyRing();
    this.#rings.set(origin, ring);
    const inline = this.#inline.filter((each) => each.origin === origin).map(({ text }) => text);
    this.#inline = this.#inline.filter((each) => each.origin !== origin);
    this.#inlineSize -= inline.reduce((sum, { length }) => sum + length, 0);
    for (const text of [...new Set(inline), ...scripts]) ring.addScript(text);
    const values = this.#tracer.recentTexts(({ route }) => isStore(route) && route.origin === origin);
    const layers = new Set(values.flatMap((text) => (text.length > LONGEST_STORED ? [] : text.split('\n'))));
    for (const layer of layers) if (!layer.startsWith('U2FsdGVkX1')) ring.addStored(layer);
    this.#tracer.journal.needs.keys = true;
  }

  /** Does one slice of the search, and asks for another if it is not done. */
  step(): void {
    const { facts, needs } = this.#tracer.journal;
    const end = Math.min(this.#work + SLICE, MOST_WORK);
    const listed = facts.unreadable.flatMap(({ id }) => this.#pieces.get(id) ?? []);
    const counts = new Map<string, number>();
    const searches = listed.map((piece) => {
      const { surface, origin, location, form } = piece.data;
      const place = `${surface} ${origin} ${form} ${location}`;
      counts.set(place, (counts.get(place) ?? 0) + 1);
      const passes = form === 'envelope' ? ENVELOPE_PASSES : RAW_PASSES;
      return { piece, passes: (counts.get(place) ?? 0) <= SEARCHED_AT_PLACE ? passes : passes.slice(0, 1) };
    });
    // Pass by pass, so that an entry with no key at hand does not hold up one whose key is likely.
    for (let index = 0; index < ENVELOPE_PASSES.length; index++) {
      for (const { piece, passes } of searches) {
        const pass = passes[index];
        if (pass && piece.state === 'listed') this.#try(piece, pass, index, end);
        if (this.#work < end) continue;
        if (this.#work < MOST_WORK) needs.keys = true;
        return;
      }
    }
  }

  /** `sighting` is where the piece is being seen now. Without it, the piece may have gone since it was seen. */
  openWithKnownKeys(piece: Piece, sighting?: Sighting): void {
    const { run, data, name } = piece;
    for (const { origin, method, key } of this.#tracer.journal.facts.cipherKeys) {
      if (origin !== data.origin || (method === 'raw') === (run.form === 'envelope')) continue;
      const text = METHODS[method].open(bytesOf(run), key);
      if (text === undefined) continue;
      const tokens = this.#tracer.learner.ledger.recent.map(({ value }) => value);
      this.unlist(piece, 'opened');
      const content = method === 'raw' ? withLostStart(text, tokens) : text;
      return this.#tracer.trace(
        content,
        { ...(sighting ?? piece.sighting), decrypted: sighting ? 'now' : 'later' },
        { name },
      );
    }
  }

  unlist(piece: Piece, state: 'harmless' | 'opened'): void {
    const { journal } = this.#tracer;
    piece.state = state;
    if (!journal.facts.unreadable.includes(piece.data)) return;
    journal.facts.unreadable = journal.facts.unreadable.filter((data) => data !== piece.data);
    journal.changed();
  }

  #try(piece: Piece, [method, list, most]: Pass, index: number, end: number): void {
    const { origin } = piece.data;
    const keys = this.#rings.get(origin)?.[list] ?? [];
    const tried = (piece.tried ??= []);
    let next = tried[index] ?? 0;
    const last = Math.min(keys.length, most);
    if (next >= last) return;
    const bytes = bytesOf(piece.run);
    const { open, cost } = METHODS[method];
    while (next < last && this.#work < end) {
      const key = keys[next++] as string;
      tried[index] = next;
      this.#work += cost;
      if (open(bytes, key) === undefined) continue;
      remember(this.#tracer.journal.facts.cipherKeys, { origin, method, key }, MOST_KNOWN_KEYS);
      for (const each of Array.from(this.#pieces.values()))
        if (each.state === 'listed' || each.state === 'waiting') this.openWithKnownKeys(each);
      return;
    }
  }
}
