import { bare, chain, dataOf, getter, method } from './originals.js';

const NativeStream = globalThis.ReadableStream;
const getReader = method('ReadableStream', 'getReader');
const read = method<Promise<object>>('ReadableStreamDefaultReader', 'read');
const cancel = method<Promise<void>>('ReadableStreamDefaultReader', 'cancel');
const releaseLock = method<void>('ReadableStreamDefaultReader', 'releaseLock');
const closedOf = getter<Promise<void>>('ReadableStreamDefaultReader', 'closed');
const enqueue = method<void>('ReadableStreamDefaultController', 'enqueue');
const close = method<void>('ReadableStreamDefaultController', 'close');
const fail = method<void>('ReadableStreamDefaultController', 'error');

/**
 * Makes an `outlet` that stands in for `source`: the same chunks, read only when asked for, with the same end,
 * error and cancellation. `source` is locked from `start` until one of those. `onRead` gets each read's result.
 */
export function spliceInto(
  source: unknown,
  onRead: (result: object) => void,
): { outlet: ReadableStream; start: () => void } {
  let controller: unknown;
  let reader: unknown;
  let isReading = false;
  let isClosed = false;
  let isOver = false;

  function finish(tellOutlet: typeof close | undefined, error?: unknown): void {
    if (isOver) return;
    isOver = true;
    releaseLock(reader);
    tellOutlet?.(controller, error);
  }

  function onClosed(): void {
    isClosed = true;
    // A stream closes before the read of its last chunk resolves.
    if (isReading || isOver) return;
    onRead({ done: true });
    finish(close);
  }

  function onChunk(result: object): void {
    isReading = false;
    if (isOver) return;
    if (dataOf(result, 'done')) return onClosed();
    onRead(result);
    enqueue(controller, dataOf(result, 'value'));
    if (isClosed) onClosed();
  }

  const onError = (error: unknown): void => finish(fail, error);

  function pull(): void {
    if (isReading || isOver || !reader) return;
    isReading = true;
    void chain(read(reader), onChunk, onError);
  }

  function onCancel(reason: unknown): Promise<void> | undefined {
    if (isOver) return undefined;
    // A signal that was aborted beforehand ends the pipe before `start`.
    reader ??= getReader(source);
    const cancelled = cancel(reader, reason);
    finish(undefined);
    return cancelled;
  }

  function start(): void {
    if (isOver) return;
    reader = getReader(source);
    void chain(closedOf(reader), onClosed, onError);
    // A pipe marks its source as used at once.
    pull();
  }

  const underlying = bare({ start: (given: unknown) => void (controller = given), pull, cancel: onCancel });
  return { outlet: new NativeStream(underlying, bare({ highWaterMark: 0 })), start };
}
