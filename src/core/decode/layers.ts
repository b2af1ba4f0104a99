import { MIN_TOKEN_LENGTH } from '../candidate.js';
import { MAX_DECODING_WORK, MAX_DECOMPRESSED_SIZE, MAX_LAYERS, MAX_NESTING } from '../limits.js';
import { isProse } from '../tokens/names.js';
import { asText, fromBase64, fromCharacters, fromHex, printableRuns, textAfterPrefix } from './bytes.js';
import { nameOfField, visitPairs, type Holder } from './field-names.js';
import { inflateFramed, inflateRaw } from './inflate.js';
import { LimitReached } from './limit-reached.js';
import { BYTES, decompressLz, RAW, SIX_BIT, UTF16, type Packing } from './lz-string.js';
import {
  fromNumbers,
  parseJson,
  percentDecode,
  splitEmbeddedJson,
  splitJsonLines,
  unescapeBackslashes,
  UUID,
} from './text.js';

/** The name of text that was glued together from a list. Its edges are unknown, so it is only searched. */
export const JOINED = 'joined pieces';

/** A key and its value in a store. */
export class Entry {
  readonly key: unknown;
  readonly value: unknown;

  constructor(key: unknown, value: unknown) {
    this.key = key;
    this.value = value;
  }
}

export interface LayerVisitor {
  /** `name` is the field, key or parameter that holds the text; `holder` is the object with that field. */
  text(text: string, name: string, holder?: Holder): void;
  /** Every field of every object, whatever its value. */
  field?: ((name: string, value: unknown) => void) | undefined;
  bytes?: ((bytes: Uint8Array) => void) | undefined;
  /** Only the bytes that no text stands for, such as a list of numbers. */
  numbers?: ((bytes: Uint8Array) => void) | undefined;
}

/** Visits a value, and all that its encodings hide, in any order. Returns the limit that it met, if any. */
export function visitLayers(value: unknown, name: string, visitor: LayerVisitor): string | undefined {
  const walk = new Walk(visitor);
  try {
    walk.value(value, name, 0, 0);
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    return error.message;
  }
  return walk.limit;
}

/** The base64 of the shortest token. */
const SHORTEST_RUN = 11;
/** Compressed data is longer than this, and random ids mostly are not. */
const SHORTEST_STREAM = 14;
const LONGEST_PHRASE = 400;
const BASE64_RUN = /[\w+/-]{11,}/g;
/** Such text can hide nothing but base64 or hex. */
const ONE_RUN = /^[\w+/]+$/;
const ISO_DATE = String.raw`\d{4}-\d\d-\d\dT[\d:.]{5,18}(?:Z|[+-]\d\d:?\d\d)?`;
/** Text that encodes nothing, and is most of what apps store: a UUID, a date, or words too short to be base64. */
const INERT = new RegExp(`^(?:${UUID}|${ISO_DATE}|[\\w.-]{0,10}(?: [\\w.-]{0,10}){0,40})$`, 'i');
const UUIDS = new RegExp(UUID, 'gi');
const HEX_RUN = /[\da-f]{16,}/gi;
// oxlint-disable-next-line no-control-regex
const NOT_PLAIN = /[^\t\n\r\x20-\x7e]/;
// oxlint-disable-next-line no-control-regex
const CONTROL = /[\x00-\x08\x0e-\x1a]/;
const WIDE = /[\u0100-\uffff]/;
const NUMBER_LIST = /^\d{1,3}(?:,\d{1,3}){7}/;
const WRAPPED_LINE = /(?<=[\w+/-]{8})\r?\n(?=[\w+/=-])/g;
const MARKER = /^[\w.@$#!~-]{0,24}[:|]|^_+[a-z]{1,12}_+/i;

class Walk {
  limit: string | undefined;
  #work = 0;
  readonly #visitor: LayerVisitor;

  constructor(visitor: LayerVisitor) {
    this.#visitor = visitor;
  }

  value(value: unknown, name: string, layer: number, depth: number, holder?: Holder): void {
    if (typeof value === 'string') return this.#text(value, name, layer, depth, holder);
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_NESTING) this.limit = 'nesting';
    else if (value instanceof Uint8Array) {
      if (!this.#bytes(value, layer, depth, true)) this.#visitor.numbers?.(value);
    } else if (value instanceof Entry) {
      this.value(value.key, '', layer, depth);
      this.value(value.value, typeof value.key === 'string' ? value.key : name, layer, depth);
    } else if (Array.isArray(value)) this.#list(value, layer, depth + 1);
    else this.#object(value as Holder, name, layer, depth + 1);
  }

  #list(list: unknown[], layer: number, depth: number): void {
    const first = list[0];
    if (typeof first === 'number' && list.length >= MIN_TOKEN_LENGTH) {
      const decoded = fromNumbers(list);
      if (decoded) return this.value(decoded, '', layer + 1, depth);
    }
    const isEntry = list.length === 2 && typeof first === 'string';
    if (isEntry) this.#visitor.field?.(first, list[1]);
    for (let index = 0; index < list.length; index++) {
      // What a list under a token's name holds is rarely that token: it may be scopes, keys or pieces.
      this.value(list[index], isEntry && index === 1 && !isProse(first) ? first : '', layer, depth);
    }
    if (typeof first === 'string' && list.length > 1 && list.every((item) => typeof item === 'string')) {
      this.#text(list.join(''), JOINED, layer + 1, depth);
    }
  }

  #object(holder: Holder, name: string, layer: number, depth: number): void {
    // JSON.stringify turns a typed array into { "0": 31, "1": 139 }.
    if (typeof holder[0] === 'number' && typeof holder[7] === 'number') {
      const decoded = fromNumbers(Object.values(holder));
      if (decoded) return this.value(decoded, '', layer + 1, depth);
    }
    for (const key of Object.keys(holder)) {
      const value = holder[key];
      this.#visitor.field?.(key, value);
      if (key.length >= MIN_TOKEN_LENGTH) this.#key(key, layer, depth);
      if (typeof value === 'string' ? value.length >= MIN_TOKEN_LENGTH : typeof value === 'object') {
        this.value(value, nameOfField(holder, key, name), layer, depth, holder);
      }
    }
  }

  #key(key: string, layer: number, depth: number): void {
    if (key.length < 16) this.#visitor.text(key, '');
    else this.#text(key, '', layer, depth);
  }

  #text(text: string, name: string, layer: number, depth: number, holder?: Holder): void {
    if (text.length < MIN_TOKEN_LENGTH || !this.#afford(text.length, layer)) return;
    const parsed = parseJson(text);
    if (parsed !== undefined) return this.value(parsed, name, layer + 1, depth, holder);
    this.#visitor.text(text, name, holder);
    if (INERT.test(text)) return;
    if (ONE_RUN.test(text)) return this.#run(text, true, layer + 1, depth);

    if (NOT_PLAIN.test(text)) this.#packedText(text, name, layer, depth);
    else if (NUMBER_LIST.test(text)) this.value(text.split(',').map(Number), '', layer, depth);
    const embedded = splitEmbeddedJson(text) ?? splitJsonLines(text);
    if (embedded) {
      this.value(embedded.value, name, layer + 1, depth);
      for (const around of embedded.around) this.#text(around, '', layer + 1, depth);
      return;
    }
    visitPairs(text, (value, key) => {
      const decoded = percentDecode(value);
      this.#visitor.field?.(key, decoded);
      // A form writes a space as a plus, and a password can have spaces.
      if (value.length < LONGEST_PHRASE && value.includes('+'))
        this.#visitor.text(percentDecode(value.replaceAll('+', ' ')), JOINED);
      // Base64 is found in the whole text below. Other encodings need the cut at the parameter's ends.
      if (decoded !== value || value.startsWith('{')) this.#text(decoded, key, layer + 1, depth);
      else if (decoded.length >= MIN_TOKEN_LENGTH) this.#visitor.text(decoded, key);
    });

    let plainer = percentDecode(text);
    if (plainer === text && text.includes('\\')) plainer = unescapeBackslashes(text);
    if (plainer === text && text.includes('\n')) plainer = text.replace(WRAPPED_LINE, '');
    if (plainer !== text) return this.#text(plainer, name, layer + 1, depth, holder);

    const runs = (text.includes('-') ? text.replace(UUIDS, ' ') : text).match(BASE64_RUN);
    if (runs) for (const run of runs) this.#run(run, run.length * 2 > text.length, layer + 1, depth);
  }

  /** Text whose characters are really bits: lz-string's output, or a binary string. */
  #packedText(text: string, name: string, layer: number, depth: number): void {
    const unmarked = text.replace(MARKER, '');
    for (const packed of unmarked === text ? [text] : [text, unmarked]) {
      if (!WIDE.test(packed)) this.#bytes(fromCharacters(packed), layer + 1, depth, true, false);
      else if (!this.#lz(packed, UTF16, name, layer, depth)) this.#lz(packed, RAW, name, layer, depth);
    }
  }

  #lz(input: string | Uint8Array, packing: Packing, name: string, layer: number, depth: number): boolean {
    const text = this.#unpack(() => decompressLz(input, packing));
    if (text !== undefined) this.#text(text, name, layer + 1, depth);
    return text !== undefined;
  }

  /** A stretch of base64 letters. The encoded part may begin anywhere in it, so all four phases are tried. */
  #run(run: string, isMostOfText: boolean, layer: number, depth: number): void {
    const mayBeStream = isMostOfText || run.length > 40;
    for (const hex of run.match(HEX_RUN) ?? []) {
      // Only in the middle of other letters can a stray digit have shifted the pairs.
      for (const start of hex === run ? [0] : [0, 1])
        this.#bytes(fromHex(hex.slice(start)), layer, depth, mayBeStream);
      if (hex === run && run.length > 24) return;
    }
    if (mayBeStream) this.#lz(run, SIX_BIT, '', layer, depth);
    for (let start = 0; start < 4 && run.length - start >= SHORTEST_RUN; start++) {
      const bytes = fromBase64(run, start);
      // Long text cannot come out of the wrong phase.
      if (this.#bytes(bytes, layer, depth, mayBeStream && start === 0) && bytes.length > 64) return;
      // A prefix such as "base64-" decodes to a few stray bytes, which would spoil text that is not ASCII.
      const text = bytes.length > 24 ? textAfterPrefix(bytes) : undefined;
      if (text) this.#text(text, '', layer, depth);
    }
  }

  /** Returns whether the bytes as a whole made sense. */
  #bytes(bytes: Uint8Array, layer: number, depth: number, mayBeStream: boolean, findText = true): boolean {
    if (bytes.length < MIN_TOKEN_LENGTH || !this.#afford(bytes.length, layer)) return false;
    this.#visitor.bytes?.(bytes);
    const text = asText(bytes);
    if (text !== undefined && (findText || text.length !== bytes.length)) this.#text(text, '', layer, depth);
    // Text with control characters may yet be UTF-16, or a stream that happens to be valid UTF-8.
    if (text !== undefined && !CONTROL.test(text)) return true;
    const framed = this.#unpack(() => inflateFramed(bytes));
    if (framed && this.#bytes(framed, layer + 1, depth, true)) return true;
    if (mayBeStream && bytes.length >= SHORTEST_STREAM) {
      const raw = this.#unpack(() => inflateRaw(bytes));
      if (raw && this.#bytes(raw, layer + 1, depth, raw.length * 2 > bytes.length)) return true;
      this.#lz(bytes, BYTES, '', layer, depth);
    }
    if (findText && text === undefined)
      for (const run of printableRuns(bytes, MIN_TOKEN_LENGTH, 1)) this.#text(run, '', layer, depth);
    if (bytes.includes(0)) {
      for (const from of [0, 1]) {
        for (const run of printableRuns(bytes, MIN_TOKEN_LENGTH, 2, from)) this.#text(run, '', layer, depth);
      }
    }
    return false;
  }

  /** A stream that grows too large is given up, and the rest of the value is still searched. */
  #unpack<Content>(decompress: () => Content | undefined): Content | undefined {
    try {
      return decompress();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      this.limit = error.message;
      this.#afford(MAX_DECOMPRESSED_SIZE, 0);
      return undefined;
    }
  }

  #afford(size: number, layer: number): boolean {
    this.#work += size;
    if (this.#work > MAX_DECODING_WORK) throw new LimitReached('decoding work');
    if (layer <= MAX_LAYERS) return true;
    this.limit = 'encoding depth';
    return false;
  }
}
