import { forward } from '../frameless.js';
import { after, afterNew, around, intercept, observe, onResult, substitute, type Site } from '../hook.js';
import {
  dataOf,
  getPrototypeOf,
  getter,
  hasGetter,
  isObject,
  method,
  Notes,
  prototypeOf,
  withoutQuery,
  type AnyFunction,
} from '../originals.js';
import { emitUnread } from '../outbox.js';
import { stackFor } from '../stack.js';
import { StreamedReply } from '../streamed-reply.js';
import { spliceInto } from '../stream-splice.js';

// The probe sees only the chunks that the app reads. Reading a clone would keep a cancelled download running.

const SITE: Site = { name: 'a streamed reply', surfaces: ['response'] };
const OBJECT_PROTOTYPE = Object.prototype;
const responseUrl = getter<string>('Response', 'url');
const responseStream = getter('Response', 'body');
const responseHeaders = getter<Headers>('Response', 'headers');
const headerValue = method<string | null>('Headers', 'get');
const isLocked = getter<boolean>('ReadableStream', 'locked');

/** How far one stream has been read into a reply. Its readers and iterators share it. */
interface Cursor {
  reply: StreamedReply;
  offset: number;
}

const cursors = new Notes<Cursor>();
const clonedUrls = new Notes<string>();

export const contentTypeOf = (response: unknown): string =>
  headerValue(responseHeaders(response), 'content-type') ?? '';

/** Where a response came from, also one that the app has made around another's stream. Else empty. */
export function sourceOf(response: unknown): string {
  return (
    responseUrl(response) ||
    (clonedUrls.get(response) ?? cursors.get(responseStream(response))?.reply.url ?? '')
  );
}

function onStream(response: unknown, _: unknown, stream: unknown): void {
  const url = stream && !cursors.get(stream) && sourceOf(response);
  if (typeof url === 'string' && url)
    cursors.set(stream, { reply: new StreamedReply(url, contentTypeOf(response), stackFor('')), offset: 0 });
}

function share(stream: unknown, reader: unknown): void {
  const cursor = cursors.get(stream);
  if (cursor) cursors.set(reader, cursor);
}

function advance(cursor: Cursor, result: object): void {
  const chunk = dataOf(result, 'value');
  if (chunk !== undefined) cursor.offset = cursor.reply.add(chunk, cursor.offset);
  if (dataOf(result, 'done')) cursor.reply.end();
}

function onRead(reader: unknown): ((result: object) => void) | undefined {
  const cursor = cursors.get(reader);
  return cursor && ((result) => advance(cursor, result));
}

function onTee(stream: unknown, _: unknown, branches: unknown[]): void {
  const cursor = cursors.get(stream);
  for (let index = 0; cursor && index < 2; index++)
    cursors.set(branches[index], { reply: cursor.reply, offset: cursor.offset });
}

function mayPreventCancel(options: unknown): boolean {
  if (!isObject(options)) return false;
  const prototype = getPrototypeOf(options);
  const inherits = prototype !== null && prototype !== OBJECT_PROTOTYPE;
  return inherits || hasGetter(options, 'preventCancel') || !!dataOf(options, 'preventCancel');
}

/** The browser runs a pipe with no call that a hook could see, so the pipe reads from a stream of the probe's. */
function pipe(original: AnyFunction, stream: unknown, args: unknown[]): AnyFunction {
  const cursor = cursors.get(stream);
  let splice = undefined as ReturnType<typeof spliceInto> | undefined;
  if (cursor) {
    observe(SITE, () => {
      if (isLocked(stream)) return;
      // Such a pipe can end without a word to its source, which would then stay locked.
      if (mayPreventCancel(dataOf(args, 1)))
        emitUnread(
          { surface: 'response', place: withoutQuery(cursor.reply.url) },
          'it was piped with preventCancel',
        );
      else splice = spliceInto(stream, (result) => observe(SITE, advance, cursor, result));
    });
  }
  if (!splice) return forward(original, stream, args);
  const { outlet, start } = splice;
  return forward(original, outlet, args, (result: unknown) => {
    // A pipe that was refused for its arguments leaves the app's stream untouched.
    if (isLocked(outlet)) start();
    return result;
  });
}

function watchIterators(): void {
  const prototype = prototypeOf('ReadableStream') as object;
  const values = dataOf(prototype, 'values') as AnyFunction | undefined;
  if (!values) return;
  onResult(getPrototypeOf(values.call(new globalThis.ReadableStream()) as object) as object, 'next', onRead);
  after('ReadableStream', 'values', (stream, _, iterator) => share(stream, iterator));
  // They are one function under two names.
  substitute(prototype, Symbol.asyncIterator, 'value', dataOf(prototype, 'values') as AnyFunction);
}

export function watchStreams(): void {
  after('Response', 'body', onStream, 'get');
  after('Response', 'textStream', onStream);
  around('Response', 'clone', (response) => {
    const url = !responseUrl(response) && sourceOf(response);
    if (!url) return undefined;
    return (copy) => {
      clonedUrls.set(response, url);
      clonedUrls.set(copy, url);
    };
  });
  after('ReadableStream', 'getReader', (stream, _, reader) => share(stream, reader));
  for (const name of ['ReadableStreamDefaultReader', 'ReadableStreamBYOBReader']) {
    afterNew(name, (args, reader) => share(args[0], reader));
    onResult(name, 'read', onRead);
  }
  after('ReadableStream', 'tee', onTee);
  intercept('ReadableStream', 'pipeTo', pipe);
  intercept('ReadableStream', 'pipeThrough', pipe);
  watchIterators();
}
