import { after, afterNew, aroundNew, onUninstall } from '../hook.js';
import {
  bare,
  dataOf,
  getPrototypeOf,
  getter,
  hasGetter,
  isArray,
  isObject,
  isServiceWorker,
  method,
  NativeProxy,
  Notes,
  setPrototypeOf,
} from '../originals.js';
import { blobTexts, bodyOfCopy, captureBody, type Body } from '../request-body.js';
import { tagOf } from '../serialize.js';

// A Request's body can be read only once, and a clone hides it from the request listeners. So the probe notes
// what each Request was made of, and leaves the object alone.

const { get } = Reflect;
const OBJECT_PROTOTYPE = Object.prototype;
const cloneRequest = method<Request>('Request', 'clone');
const requestStream = getter('Request', 'body');
/** The most that a page can send while it is leaving. */
const BEACON_SIZE = 65_536;

/** Null for no body. `cloned` is a body that the probe did not see being made, and that the app has cloned. */
const bodies = new Notes<Body | null | 'cloned'>();

export interface Init {
  method: unknown;
  body: unknown;
}

export const isRequest = (input: unknown): input is Request => isObject(input) && tagOf(input) === 'Request';

/** The options of `fetch` or `new Request`. Those behind a getter are filled in as the browser reads them. */
export function initOf(args: unknown[]): Init {
  const given = args.length > 1 ? args[1] : undefined;
  const init: Init = { method: undefined, body: undefined };
  if (!isObject(given)) return init;
  const prototype = getPrototypeOf(given);
  const inherits = prototype !== null && prototype !== OBJECT_PROTOTYPE;
  if (!inherits && !hasGetter(given, 'method') && !hasGetter(given, 'body'))
    return { method: dataOf(given, 'method'), body: dataOf(given, 'body') };
  const read = (_: object, key: PropertyKey): unknown => {
    const value: unknown = get(given, key);
    if (key === 'method' || key === 'body') init[key] = value;
    return value;
  };
  args[1] = new NativeProxy(given, bare({ get: read }));
  return init;
}

/** Call it before the request is used up. */
export function bodyOfRequest(request: Request): Body | undefined {
  const known = bodies.get(request);
  if (known !== undefined && known !== 'cloned') return known ?? undefined;
  // A service worker is passing on a page's request as it came. That page's probe or the listeners have its body.
  if (known === undefined && isServiceWorker) return undefined;
  try {
    return requestStream(request) ? bodyOfCopy(cloneRequest(request)) : undefined;
  } catch {
    // It is used up already, so the app cannot send it either.
    return undefined;
  }
}

function noteBlob(args: unknown[], blob: object): void {
  const parts = dataOf(args, 0);
  if (!isArray(parts)) return;
  let text = '';
  for (let index = 0; index < parts.length; index++) {
    const part = dataOf(parts, index);
    if (typeof part !== 'string' || text.length + part.length > BEACON_SIZE) return;
    text += part;
  }
  blobTexts.set(blob, text);
}

export function watchRequestObjects(): void {
  aroundNew('Request', (args) => {
    const init = initOf(args);
    return (request) => {
      const inherited = isRequest(args[0]) ? bodies.get(args[0]) : null;
      const body = init.body === undefined || init.body === null ? inherited : captureBody(init.body);
      if (body !== undefined) bodies.set(request, body);
    };
  });
  after('Request', 'clone', (request, _, copy) => {
    if (bodies.get(request) === undefined) bodies.set(request, 'cloned');
    bodies.set(copy, bodies.get(request) ?? null);
  });

  const { Blob, File } = globalThis;
  const hook = afterNew('Blob', noteBlob);
  // `File` extends whatever the page knows as `Blob`.
  if (hook && setPrototypeOf(File, hook)) onUninstall(() => void setPrototypeOf(File, Blob));
}
