import type { Surface } from '../core/schema/terms.js';
import {
  apply,
  bare,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  getter,
  includes,
  method,
  uncurry,
} from './originals.js';

const Bytes = Uint8Array;
const typedArray = getPrototypeOf(Bytes.prototype) as object;
const typedGetter = <Result>(key: PropertyKey): ((view: unknown) => Result) =>
  uncurry<Result>(getOwnPropertyDescriptor(typedArray, key)?.get);
const typedName = typedGetter<string | undefined>(Symbol.toStringTag);
const typed = {
  buffer: typedGetter<ArrayBuffer>('buffer'),
  offset: typedGetter<number>('byteOffset'),
  length: typedGetter<number>('byteLength'),
};
const dataView = {
  buffer: getter<ArrayBuffer>('DataView', 'buffer'),
  offset: getter<number>('DataView', 'byteOffset'),
  length: getter<number>('DataView', 'byteLength'),
};
const bufferLength = getter<number>('ArrayBuffer', 'byteLength');
const { isView } = ArrayBuffer;
const { fromCharCode } = String;
const encode = btoa.bind(globalThis);
const nativeBase64 = 'toBase64' in Bytes.prototype ? method<string>('Uint8Array', 'toBase64') : undefined;
const strictUtf8 = new globalThis.TextDecoder('utf-8', bare({ fatal: true, ignoreBOM: true }));
const decode = method<string>('TextDecoder', 'decode');
const CHUNK = 8192;

export function byteLengthOf(source: unknown): number {
  if (!isView(source)) return bufferLength(source);
  return (typedName(source) ? typed : dataView).length(source);
}

/** A view of part of a buffer or of another view. Nothing is copied. */
export function bytesOf(source: unknown, start = 0, end: number = byteLengthOf(source)): Uint8Array {
  if (!isView(source)) return new Bytes(source as ArrayBuffer, start, end - start);
  const view = typedName(source) ? typed : dataView;
  return new Bytes(view.buffer(source), view.offset(source) + start, end - start);
}

/** The first `length` bytes of a buffer or view, as base64. */
export function base64Head(source: unknown, length: number): string {
  if (nativeBase64) return nativeBase64(bytesOf(source, 0, length));
  let binary = '';
  for (let start = 0; start < length; start += CHUNK) {
    const chunk = bytesOf(source, start, length - start < CHUNK ? length : start + CHUNK);
    binary += apply(fromCharCode, undefined, chunk) as string;
  }
  return encode(binary);
}

/** Undefined when the result would be longer than `room`. */
export function base64Of(source: unknown, room: number): string | undefined {
  const length = byteLengthOf(source);
  return length * 4 > room * 3 ? undefined : base64Head(source, length);
}

/** The bytes as text, if they are UTF-8. */
export function utf8Of(source: unknown): string | undefined {
  try {
    return decode(strictUtf8, source);
  } catch {
    return undefined;
  }
}

/** Whether a content type claims a picture, sound, video, font or compiled code. Only `isBinary` can confirm it. */
export function isMedia(contentType: string | null): boolean {
  if (!contentType) return false;
  return (
    includes(contentType, 'image/') ||
    includes(contentType, 'audio/') ||
    includes(contentType, 'video/') ||
    includes(contentType, 'font/') ||
    includes(contentType, '/wasm')
  );
}

/** A server writes a token only into a small script. A larger one is a library, full of names and sample values. */
const LARGEST_STORED_CODE = 16_000;

/** Whether a stored file is a script or style sheet that is too large to be written for one user. */
export function isBundle(surface: Surface, contentType: string, size: number): boolean {
  const isStore = surface === 'cacheStorage' || surface === 'indexedDB' || surface === 'fileSystem';
  return (
    isStore &&
    size > LARGEST_STORED_CODE &&
    (includes(contentType, 'javascript') || includes(contentType, '/css'))
  );
}

/** How many bytes `isBinary` looks at. */
export const HEAD_SIZE = 64;

/** Media files have control characters among their first bytes, and text has none. */
export function isBinary(source: unknown): boolean {
  const length = byteLengthOf(source);
  const bytes = bytesOf(source);
  for (let index = 0; index < length && index < HEAD_SIZE; index++) {
    const byte = bytes[index] as number;
    if (byte < 9 || (byte > 13 && byte < 27)) return true;
  }
  return false;
}
