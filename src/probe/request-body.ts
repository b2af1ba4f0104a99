import { MAX_VALUE_SIZE } from '../core/limits.js';
import { base64Head, byteLengthOf, bytesOf, utf8Of } from './bytes.js';
import { bare, getter, isObject, method, Notes, quote, slice, textOf } from './originals.js';
import { emit, emitLimit, emitUnread, field, type Where } from './outbox.js';
import { readBlob, whenRead } from './reads.js';
import { tagOf } from './serialize.js';

/** One call that sends a body. */
export interface Sending extends Where {
  /** The `url` and `method` of its observation. */
  fields: string;
  stack: string;
  time: number;
}

/** A body as it was when the app handed it over. Calling it reports it. */
export type Body = (sending: Sending) => void;

const { isView } = ArrayBuffer;
const paramsText = method<string>('URLSearchParams', 'toString');
const eachField = method<void>('FormData', 'forEach');
const fileName = getter<string>('File', 'name');
const requestBlob = method<Promise<Blob>>('Request', 'blob');
const HYPHEN = 45;

/** The content of small Blobs that were made of text. A page that is leaving has no time to read one. */
export const blobTexts = new Notes<string>();

const isBytes = (body: object): boolean => isView(body) || tagOf(body) === 'ArrayBuffer';

export function hasFile(form: unknown): boolean {
  let found = false;
  eachField(form, (value: unknown) => (found ||= typeof value !== 'string'));
  return found;
}

/**
 * Whether Chrome shows all of this body to the request listeners. It shows none for other methods, leaves Blobs
 * out, and drops the files from a multipart body, which starts with "--".
 */
export function isShownToListeners(verb: string, body: unknown): boolean {
  if (verb !== 'POST' && verb !== 'PUT') return false;
  if (!isObject(body)) return typeof body !== 'string' || slice(body, 0, 2) !== '--';
  if (isBytes(body)) return byteLengthOf(body) === 0 || bytesOf(body)[0] !== HYPHEN;
  const tag = tagOf(body);
  return tag === 'FormData' ? !hasFile(body) : tag !== 'Blob' && tag !== 'ReadableStream';
}

function report(sending: Sending, content: string): void {
  emit('request-body', sending.fields + content, sending.stack, sending.time);
}

const tooLarge: Body = (sending) => emitLimit(sending, 'size');
const unreadable =
  (cause: string): Body =>
  (sending) =>
    emitUnread(sending, cause);

function textBody(text: string): Body {
  return text.length > MAX_VALUE_SIZE ? tooLarge : (sending) => report(sending, field('text', text));
}

function bytesBody(source: unknown): Body {
  const length = byteLengthOf(source);
  if (length > MAX_VALUE_SIZE) return tooLarge;
  const text = utf8Of(source);
  if (text !== undefined) return textBody(text);
  const base64 = base64Head(source, length);
  return (sending) => report(sending, `,"bytes":"${base64}"`);
}

function blobBody(blob: Blob): Body {
  const text = blobTexts.get(blob);
  if (text !== undefined) return textBody(text);
  // A real picture is reported as empty, since a request whose body nobody accounts for is a gap.
  return (sending) => readBlob(sending, blob, (bytes) => (bytes ? bytesBody(bytes) : textBody(''))(sending));
}

/** A file is two fields: its name, and its content as text or else in base64. */
function formBody(form: unknown): Body {
  const parts: Record<number, [name: string, value: string | Blob]> = bare({});
  let count = 0;
  eachField(form, (value: string | File, name: string) => {
    if (typeof value !== 'string') parts[count++] = [name, fileName(value)];
    parts[count++] = [name, value];
  });
  return (sending) => {
    let json = '';
    const add = (name: string, text: string): void => {
      if (json.length + text.length > MAX_VALUE_SIZE) tooLarge(sending);
      else json += `${json && ','}[${quote(name)},${quote(text)}]`;
    };
    const addFrom = (first: number): void => {
      for (let index = first, part; (part = parts[index]); index++) {
        const { 0: name, 1: value } = part;
        if (typeof value === 'string') add(name, value);
        else {
          return readBlob(sending, value, (bytes) => {
            if (bytes) add(name, utf8Of(bytes) ?? base64Head(bytes, byteLengthOf(bytes)));
            addFrom(index + 1);
          });
        }
      }
      report(sending, `,"form":[${json}]`);
    };
    addFrom(0);
  };
}

/** Takes hold of a body without using it up or running the page's code. */
export function captureBody(body: unknown): Body {
  const text = textOf(body);
  if (text !== undefined || !isObject(body)) return textBody(text ?? '');
  if (isBytes(body)) return bytesBody(body);
  switch (tagOf(body)) {
    case 'Blob':
      return blobBody(body as Blob);
    case 'FormData':
      return formBody(body);
    case 'URLSearchParams':
      return textBody(paramsText(body));
    case 'ReadableStream':
      return unreadable('the request has a stream for its body');
    default:
      return unreadable('the request has a body that only its own code can turn into text');
  }
}

/** The body of a Request that belongs to the probe, which it uses up. */
export function bodyOfCopy(copy: Request): Body {
  return (sending) => whenRead(sending, requestBlob(copy), (blob) => blobBody(blob)(sending));
}
