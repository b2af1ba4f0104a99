import { isCandidate, MIN_TOKEN_LENGTH } from '../core/candidate.js';
import { MAX_NESTING, MAX_NODES, MAX_VALUE_SIZE } from '../core/limits.js';
import { base64Of } from './bytes.js';
import {
  bare,
  dataOf,
  getPrototypeOf,
  getter,
  hasGetter,
  isArray,
  isObject,
  keys,
  method,
  Notes,
  quote,
} from './originals.js';

export interface Serialized {
  /** JSON that keeps only what could hold a token; empty when nothing could. */
  json: string;
  blobs: Record<number, Blob>;
  blobCount: number;
  /** The limit that cut the value short. */
  limit: string;
}

interface Walk extends Serialized {
  nodes: number;
  size: number;
  candidate: boolean;
  seen: Notes<boolean> | undefined;
}

const LONG_KEY = 12;
/** Most values are shallow, and never pay for cycle detection. */
const TRACK_FROM_DEPTH = 2;
const OBJECT_PROTOTYPE = Object.prototype;
const { toStringTag } = Symbol;
const { getOwnPropertyNames } = Object;
const { isView } = ArrayBuffer;
const hrefOf = getter<string>('URL', 'href');
const requestUrl = getter<string>('Request', 'url');
const requestHeaders = getter<Headers>('Request', 'headers');
const blobSize = getter<number>('Blob', 'size');
const unboxString = method<string>('String', 'valueOf');
const exceptionMessage = getter<string>('DOMException', 'message');
const STRING_PROTOTYPE = String.prototype;
export const forEachOf: Record<string, (self: unknown, visit: unknown) => unknown> = bare({
  Map: method('Map', 'forEach'),
  Set: method('Set', 'forEach'),
  Headers: method('Headers', 'forEach'),
  URLSearchParams: method('URLSearchParams', 'forEach'),
  FormData: method('FormData', 'forEach'),
});
const tags = new Notes<string>();

/** By its looks, since each frame has an `Error` of its own. */
function isErrorPrototype(prototype: object): boolean {
  return dataOf(prototype, 'name') === 'Error' && dataOf(prototype, 'message') === '';
}

/** The built-in type of an object of any realm, found without running the page's code. */
export function tagOf(object: object): string {
  const prototype = getPrototypeOf(object);
  if (prototype === null || prototype === OBJECT_PROTOTYPE) return '';
  let tag = tags.get(prototype);
  if (tag === undefined) {
    const own = dataOf(prototype, toStringTag);
    const inherited = tagOf(prototype);
    if (own === 'DOMException') tag = own;
    else if (isErrorPrototype(prototype)) tag = 'Error';
    else if (prototype === STRING_PROTOTYPE) tag = 'String';
    else tag = inherited || (typeof own === 'string' ? own : '');
    tags.set(prototype, tag);
  }
  return tag;
}

/** Turns any value into JSON without calling a getter, `toJSON` or an iterator of the page. */
export function serialize(value: unknown): Serialized {
  const walk: Walk = {
    json: '',
    blobs: NO_BLOBS,
    blobCount: 0,
    limit: '',
    nodes: 0,
    size: 0,
    candidate: false,
    seen: undefined,
  };
  const json = write(value, 0, walk);
  if (walk.candidate) walk.json = json;
  return walk;
}

const NO_BLOBS: Record<number, Blob> = bare({});

function write(value: unknown, depth: number, walk: Walk): string {
  if (typeof value === 'string') return writeText(value, walk);
  if (typeof value === 'number') return value >= -128 && value <= 65_535 ? `${value}` : '0';
  if (!isObject(value)) return 'null';
  if (depth > MAX_NESTING) return stop(walk, 'nesting');
  if (depth >= TRACK_FROM_DEPTH) {
    walk.seen ??= new Notes();
    if (walk.seen.get(value)) return 'null';
    walk.seen.set(value, true);
  }
  try {
    return isArray(value) ? writeArray(value, depth + 1, walk) : writeObject(value, depth + 1, walk);
  } catch {
    // A revoked proxy or a cross-origin window, which script cannot read either.
    return 'null';
  }
}

function stop(walk: Walk, limit: string): string {
  walk.limit = limit;
  return 'null';
}

function writeText(text: string, walk: Walk): string {
  if (walk.size + text.length > MAX_VALUE_SIZE) return stop(walk, 'size');
  if (isCandidate(text)) walk.candidate = true;
  else if (text.length >= MIN_TOKEN_LENGTH) return '""';
  walk.size += text.length;
  return quote(text);
}

function writeArray(array: unknown[], depth: number, walk: Walk): string {
  const length = dataOf(array, 'length') as number;
  let json = '';
  for (let index = 0; index < length; index++) {
    if (++walk.nodes > MAX_NODES) {
      stop(walk, 'size');
      break;
    }
    json += (index ? ',' : '') + write(dataOf(array, index), depth, walk);
  }
  // Bytes as numbers, or a value in pieces.
  if (length >= MIN_TOKEN_LENGTH || (length > 1 && typeof dataOf(array, 1) === 'string'))
    walk.candidate = true;
  return `[${json}]`;
}

function writeObject(object: object, depth: number, walk: Walk): string {
  const tag = tagOf(object);
  if (tag === 'ArrayBuffer' || isView(object)) {
    const base64 = base64Of(object, MAX_VALUE_SIZE - walk.size);
    return base64 === undefined ? stop(walk, 'size') : writeText(base64, walk);
  }
  try {
    const builtIn = tag && writeBuiltIn(tag, object, depth, walk);
    if (builtIn) return builtIn;
  } catch {
    // A polyfill that only claims to be the built-in keeps its content in ordinary properties.
  }

  let json = '';
  // An error's `message`, `cause` and `errors` are not enumerable.
  const names = tag === 'Error' ? getOwnPropertyNames(object) : keys(object);
  for (let index = 0; index < names.length; index++) {
    if (++walk.nodes > MAX_NODES) {
      stop(walk, 'size');
      break;
    }
    const name = names[index] as string;
    // Reading it would run the page's `prepareStackTrace`.
    if (name === 'stack' && tag === 'Error') continue;
    // Key "7": a typed array that went through JSON.
    if (name.length >= LONG_KEY || name === '7') walk.candidate = true;
    json += `${json && ','}${quote(name)}:${write(dataOf(object, name), depth, walk)}`;
  }
  return `{${json}}`;
}

function writeBuiltIn(tag: string, object: object, depth: number, walk: Walk): string {
  // Frameworks hang their whole component tree on DOM nodes.
  if (tag === 'EventTarget' && isNodeOrWindow(object)) return 'null';
  if (tag === 'String') return writeText(unboxString(object), walk);
  if (tag === 'URL') return writeText(hrefOf(object), walk);
  if (tag === 'Request') return writeArray([requestUrl(object), requestHeaders(object)], depth, walk);
  if (tag === 'DOMException')
    return writeArray([exceptionMessage(object), dataOf(object, 'cause')], depth, walk);
  if (tag === 'Blob' && blobSize(object) >= 0) {
    if (walk.blobCount === 0) walk.blobs = bare({});
    walk.blobs[walk.blobCount++] = object as Blob;
    return 'null';
  }
  const forEach = forEachOf[tag];
  if (!forEach) return '';
  let json = '';
  forEach(object, (value: unknown, key: unknown) => {
    if (++walk.nodes > MAX_NODES) return void stop(walk, 'size');
    const written = write(value, depth, walk);
    json += (json && ',') + (tag === 'Set' ? written : `[${write(key, depth, walk)},${written}]`);
  });
  return `[${json}]`;
}

/** For an event target of any frame. */
export function isNodeOrWindow(target: object): boolean {
  if (hasGetter(target, 'window')) return true;
  for (let prototype = getPrototypeOf(target); prototype; prototype = getPrototypeOf(prototype))
    if (dataOf(prototype, toStringTag) === 'Node') return true;
  return false;
}
