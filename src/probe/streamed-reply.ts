import { MAX_VALUE_SIZE } from '../core/limits.js';
import { base64Head, byteLengthOf, bytesOf, isBinary, isMedia, utf8Of } from './bytes.js';
import { getPrototypeOf, includes, method, now, uncurry, withoutQuery } from './originals.js';
import { emit, emitLimit, field, remind } from './outbox.js';

const Bytes = Uint8Array;
const copyInto = uncurry<void>(Reflect.get(getPrototypeOf(Bytes.prototype) as object, 'set'));
const encoder = new globalThis.TextEncoder();
const encode = method<Uint8Array>('TextEncoder', 'encode');

const NEWLINE = 10;
/** How much of a line that is still open is reported again with its next part. No token is longer. */
const OVERLAP = 16_384;
/** How long a word at the very end is taken for the first half of a token. */
const WORD_WAIT_MS = 500;

/** No token holds a space, a quote, a bracket or a comma. */
function endsWord(byte: number): boolean {
  return byte <= 34 || byte === 44 || byte === 60 || byte === 62 || byte === 93 || byte === 125;
}

/** The first of the replies that have bytes to report. */
let waiting: StreamedReply | undefined;

/**
 * A reply that the app reads chunk by chunk. It is reported whole at its end. One that takes longer, or never
 * ends, is reported in parts too, which overlap so that a token across two chunks is whole in one of them.
 */
export class StreamedReply {
  readonly url: string;
  readonly #type: string;
  readonly #stack: string;
  #bytes: Uint8Array | undefined;
  #size = 0;
  #reported = 0;
  #lastChunkAt = 0;
  #isOver = false;
  #isWaiting = false;
  #next: StreamedReply | undefined;

  constructor(url: string, contentType: string, stack: string) {
    this.url = url;
    this.#type = contentType;
    this.#stack = stack;
  }

  /** Reports what has come of every open reply. Returns whether one still holds back its last word. */
  static reportOpen(withLastWord: boolean): boolean {
    let reply = waiting;
    waiting = undefined;
    while (reply) {
      const next: StreamedReply | undefined = reply.#next;
      reply.#isWaiting = false;
      reply.#reportPart(withLastWord);
      reply = next;
    }
    return waiting !== undefined;
  }

  /** Takes the chunk that starts at `offset`, and returns its end. Both branches of a tee bring the same bytes. */
  add(chunk: unknown, offset: number = this.#size): number {
    if (this.#isOver) return offset;
    const source = typeof chunk === 'string' ? encode(encoder, chunk) : chunk;
    const end = offset + byteLengthOf(source);
    if (end <= this.#size) return end;
    if (offset === 0 && isMedia(this.#type) && isBinary(source)) this.drop();
    else if (end > MAX_VALUE_SIZE) {
      this.#reportPart(true);
      this.drop();
      emitLimit({ surface: 'response', place: withoutQuery(this.url) }, 'size');
    } else {
      copyInto(this.#withRoomFor(end), bytesOf(source, this.#size - offset), this.#size);
      this.#size = end;
      this.#lastChunkAt = now();
      this.#wait();
    }
    return end;
  }

  end(): void {
    const type = this.#type;
    // Anything else may be one JSON text or one compressed file, which makes sense only as a whole.
    const isLines =
      includes(type, 'event-stream') || includes(type, 'ndjson') || includes(type, 'x-component');
    if (isLines) this.#reportPart(true);
    else if (this.#bytes) this.#report(0, this.#size);
    this.drop();
  }

  drop(): void {
    this.#isOver = true;
    this.#bytes = undefined;
  }

  #withRoomFor(size: number): Uint8Array {
    if (this.#bytes && byteLengthOf(this.#bytes) >= size) return this.#bytes;
    const larger = new Bytes(size * 2);
    if (this.#bytes) copyInto(larger, this.#bytes);
    return (this.#bytes = larger);
  }

  #wait(): void {
    if (this.#isWaiting) return;
    this.#isWaiting = true;
    this.#next = waiting;
    // oxlint-disable-next-line typescript/no-this-alias
    waiting = this;
    if (!this.#next) remind();
  }

  #reportPart(withLastWord: boolean): void {
    const bytes = this.#bytes;
    if (!bytes) return;
    let end = this.#size;
    if (!withLastWord && now() - this.#lastChunkAt < WORD_WAIT_MS) {
      const earliest = end - OVERLAP > this.#reported ? end - OVERLAP : this.#reported;
      while (end > earliest && !endsWord(bytes[end - 1] as number)) end--;
      if (end < this.#size) this.#wait();
    }
    if (end === this.#reported) return;
    let start = this.#reported;
    while (start > 0 && start > this.#reported - OVERLAP && bytes[start - 1] !== NEWLINE) start--;
    this.#reported = end;
    this.#report(start, end);
  }

  #report(start: number, end: number): void {
    const part = bytesOf(this.#bytes, start, end);
    const text = utf8Of(part);
    const body = text === undefined ? `,"chunks":["${base64Head(part, end - start)}"]` : field('value', text);
    emit('response', field('url', this.url) + body, this.#stack, this.#lastChunkAt);
  }
}
