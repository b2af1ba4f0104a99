import { MAX_VALUE_SIZE } from '../../core/limits.js';
import { isBinary, isMedia } from '../bytes.js';
import { after, around, observe, onResult, type Site } from '../hook.js';
import {
  getPrototypeOf,
  getter,
  hasOwn,
  listen,
  method,
  Notes,
  quote,
  slice,
  withoutQuery,
} from '../originals.js';
import { emit, emitLimit, field } from '../outbox.js';
import { serialize } from '../serialize.js';
import { stackFor } from '../stack.js';
import { StreamedReply } from '../streamed-reply.js';
import { emitValue } from '../values.js';
import { contentTypeOf, sourceOf } from './streams.js';

const xhrUrl = getter<string>('XMLHttpRequest', 'responseURL');
const xhrBody = getter('XMLHttpRequest', 'response');
const xhrType = getter<XMLHttpRequestResponseType>('XMLHttpRequest', 'responseType');
const xhrState = getter<number>('XMLHttpRequest', 'readyState');
const xhrHeader = method<string | null>('XMLHttpRequest', 'getResponseHeader');
const rootOf = getter('Document', 'documentElement');
const markupOf = getter<string>('Element', 'outerHTML');
const OBJECT_PROTOTYPE = Object.prototype;
const ARRAY_PROTOTYPE = Array.prototype;

function reportBody(url: string, body: unknown, stack: string): void {
  const fields = field('url', url);
  emitValue(
    { type: 'response', surface: 'response', place: withoutQuery(url), fields },
    serialize(body),
    stack,
  );
}

function reportBytes(url: string, body: unknown, stack: string, contentType: string): void {
  if (!isMedia(contentType) || !isBinary(body)) reportBody(url, body, stack);
}

/** Parsed JSON has no getters, so the native serialiser, which is many times faster, runs no page code. */
function reportJson(url: string, body: unknown, stack: string): void {
  const patched =
    hasOwn(OBJECT_PROTOTYPE, 'toJSON') ||
    hasOwn(ARRAY_PROTOTYPE, 'toJSON') ||
    getPrototypeOf(ARRAY_PROTOTYPE) !== OBJECT_PROTOTYPE;
  if (patched) return reportBody(url, body, stack);
  const json = quote(body as string);
  if (json.length > MAX_VALUE_SIZE) emitLimit({ surface: 'response', place: withoutQuery(url) }, 'size');
  else emit('response', `${field('url', url)},"value":${json}`, stack);
}

function watchBodyMethods(): void {
  for (const name of ['json', 'text', 'formData', 'arrayBuffer', 'bytes', 'blob']) {
    onResult('Response', name, (response) => {
      const url = sourceOf(response);
      if (!url) return undefined;
      const stack = stackFor('');
      if (name === 'arrayBuffer' || name === 'bytes')
        return (body) => reportBytes(url, body, stack, contentTypeOf(response));
      return (body) => (name === 'json' ? reportJson : reportBody)(url, body, stack);
    });
  }
}

/** An XMLHttpRequest whose whole answer has yet to be reported. */
interface Transfer {
  stack: string;
  /** What the app has read while the answer was still loading, and how many characters that is. */
  partial: StreamedReply | undefined;
  seen: number;
}

const XHR: Site = { name: 'XMLHttpRequest', surfaces: ['response'] };
const LOADING = 3;
const DONE = 4;
const transfers = new Notes<Transfer | null>();

function reportAnswer(request: unknown, url: string, stack: string, contentType: string): void {
  const body = xhrBody(request);
  const type = xhrType(request);
  if (body === null) return;
  if (type === 'json') reportJson(url, body, stack);
  else if (type === 'arraybuffer') reportBytes(url, body, stack, contentType);
  else if (type === 'document') reportBody(url, rootOf(body) && markupOf(rootOf(body)), stack);
  else reportBody(url, body, stack);
}

/** Runs at `load`, and when the app reads the answer: it may abort or reuse the request before `load`. */
function onAnswer(request: unknown): void {
  const transfer = transfers.get(request);
  const url = transfer && xhrUrl(request);
  if (!transfer || !url) return;
  const contentType = xhrHeader(request, 'content-type') ?? '';
  const state = xhrState(request);
  if (state === DONE) {
    transfers.set(request, null);
    transfer.partial?.drop();
    return reportAnswer(request, url, transfer.stack, contentType);
  }
  const text = state === LOADING && xhrBody(request);
  if (typeof text !== 'string' || text.length <= transfer.seen) return;
  (transfer.partial ??= new StreamedReply(url, contentType, transfer.stack)).add(slice(text, transfer.seen));
  transfer.seen = text.length;
}

function watchXhr(): void {
  around('XMLHttpRequest', 'send', (request) => {
    if (transfers.get(request) === undefined)
      listen(request, 'load', () => observe(XHR, onAnswer, request), true);
    transfers.set(request, { stack: stackFor(''), partial: undefined, seen: 0 });
  });
  after('XMLHttpRequest', 'response', onAnswer, 'get');
  after('XMLHttpRequest', 'responseText', onAnswer, 'get');
}

export function watchResponses(): void {
  watchBodyMethods();
  watchXhr();
}
