/** Built-ins saved before any page script runs. The probe calls nothing else, so patches cannot reach it. */

export const {
  apply,
  construct,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  ownKeys,
  setPrototypeOf,
} = Reflect;
export const { keys, hasOwn } = Object;
export const { isArray } = Array;
export const { now } = Date;
export const NativeProxy = Proxy;
export const quote: (text: string) => string = JSON.stringify;

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;
type Uncurried<Result> = (self: unknown, ...args: unknown[]) => Result;

export function uncurry<Result = unknown>(original: unknown): Uncurried<Result> {
  return Function.prototype.call.bind(original as AnyFunction) as Uncurried<Result>;
}

/** An interface's prototype, or undefined where the page or worker lacks it. */
export function prototypeOf(name: string): object | undefined {
  return (Reflect.get(globalThis, name) as { prototype?: object } | undefined)?.prototype;
}

export function method<Result = unknown>(owner: string, name: string): Uncurried<Result> {
  const prototype = prototypeOf(owner);
  return uncurry(prototype && Reflect.get(prototype, name));
}

export function getter<Result = unknown>(owner: string, name: string): Uncurried<Result> {
  const prototype = prototypeOf(owner);
  return uncurry(prototype && getOwnPropertyDescriptor(prototype, name)?.get);
}

/** Reads an own data property without running a getter. */
export function dataOf(object: object, key: PropertyKey): unknown {
  const descriptor = getOwnPropertyDescriptor(object, key);
  return descriptor && hasOwn(descriptor, 'value') ? descriptor.value : undefined;
}

export function hasGetter(object: object, key: PropertyKey): boolean {
  const descriptor = getOwnPropertyDescriptor(object, key);
  return descriptor !== undefined && hasOwn(descriptor, 'get');
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** Without a prototype, no getter on Object.prototype sees the object when the browser reads it. */
export function bare<Shape extends object>(shape: Shape): Shape {
  setPrototypeOf(shape, null);
  return shape;
}

export const slice = method<string>('String', 'slice');
export const includes = method<boolean>('String', 'includes');
export const isPrototypeOf = method<boolean>('Object', 'isPrototypeOf');
export const listen = method<void>('EventTarget', 'addEventListener');
export const unlisten = method<void>('EventTarget', 'removeEventListener');
export const dispatch = method<boolean>('EventTarget', 'dispatchEvent');
export const stopEvent = method<void>('Event', 'stopImmediatePropagation');
export const cancelEvent = method<void>('Event', 'preventDefault');
export const later: (task: () => void) => void = queueMicrotask.bind(globalThis);

const then = method<Promise<unknown>>('Promise', 'then');
const NativePromise = Promise;
const { species } = Symbol;
const speciesGetter = (): unknown => dataOf(getOwnPropertyDescriptor(NativePromise, species) ?? {}, 'get');
const nativeSpecies = speciesGetter();

/** `then` for a promise that the app never holds. It does not consult a constructor that the page has put in. */
export function chain(promise: object, onValue: unknown, onError?: unknown): Promise<unknown> {
  // Only then, because an own `constructor` takes V8's fast path away from every promise.
  if (dataOf(NativePromise.prototype, 'constructor') !== NativePromise || speciesGetter() !== nativeSpecies)
    defineProperty(promise, 'constructor', bare({ value: undefined }));
  return then(promise, onValue, onError);
}

const weakGet = method('WeakMap', 'get');
const weakSet = method('WeakMap', 'set');
const NativeWeakMap = WeakMap;

/** Notes about the page's objects, kept off the objects themselves. */
export class Notes<Note> {
  readonly #map = new NativeWeakMap();

  get(object: unknown): Note | undefined {
    return weakGet(this.#map, object) as Note | undefined;
  }

  set(object: unknown, note: Note): void {
    weakSet(this.#map, object, note);
  }
}

// Through `globalThis`, because a script that ran earlier may have declared a `URL` of its own.
const NativeUrl = globalThis.URL;
const place = globalThis.location;
const workerHref = getter<string>('WorkerLocation', 'href');
const hrefOf = getter<string>('URL', 'href');
const protocolOf = getter<string>('URL', 'protocol');
const hostOf = getter<string>('URL', 'host');
const pathOf = getter<string>('URL', 'pathname');
const baseOf = getter<string>('Node', 'baseURI');

export const isPage = 'Window' in globalThis && globalThis.document !== undefined;
export const ownOrigin = globalThis.origin;
export const isServiceWorker = 'ServiceWorkerGlobalScope' in globalThis;

/** Empty for an address that is not valid, with which the app's own call fails. */
export function absoluteUrl(url: string): string {
  try {
    return hrefOf(new NativeUrl(url, isPage ? baseOf(document) : workerHref(place)));
  } catch {
    return '';
  }
}

/** An address as a gap may name it. */
export function withoutQuery(url: string): string {
  const parsed = new NativeUrl(url);
  const host = hostOf(parsed);
  return host ? `${protocolOf(parsed)}//${host}${pathOf(parsed)}` : `a ${protocolOf(parsed)} address`;
}

/** Undefined for an object: converting it a second time would run the page's `toString` again. */
export function textOf(value: unknown): string | undefined {
  return isObject(value) || typeof value === 'function' ? undefined : `${value as string}`;
}
