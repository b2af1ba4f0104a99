import { hookConstructor, replace } from '../hook.js';
import { apply, bare, defineProperty, isObject, NativeProxy, Notes } from '../originals.js';

/**
 * `localStorage.key = value` bypasses setItem, and only a proxy can see it. So the page gets a facade in place
 * of each storage object, and every API that takes or returns a storage object translates.
 */

const { get, set, has, ownKeys, getOwnPropertyDescriptor, deleteProperty } = Reflect;
/** Lets the probe of another frame unwrap this frame's facade. */
const TARGET = Symbol.for('tokentrail.storage');
const facades = new Notes<Storage>();
const targets = new Notes<Storage>();
let handedOut = false;

/** A page that holds a facade needs the translation even after the audit has ended. */
export const facadeInUse = (): boolean => handedOut;

export function unwrap(value: unknown): unknown {
  if (!isObject(value)) return value;
  const own = targets.get(value);
  if (own) return own;
  try {
    const foreign: unknown = get(value, TARGET);
    if (!isObject(foreign)) return value;
    // An event made with another frame's facade has to give that one back.
    if (!facades.get(foreign)) facades.set(foreign, value as Storage);
    return foreign;
  } catch {
    // A cross-origin window or a revoked proxy, for which the original has its own error.
    return value;
  }
}

export interface PropertyObserver {
  assigned(storage: Storage, key: string, value: unknown): void;
  deleted(storage: Storage, key: string): void;
}

function createFacade(storage: Storage, observer: PropertyObserver): Storage {
  // An item named like a member, such as "key", is listed but has no descriptor, so a proxy would drop it from
  // Object.keys. It gets one for the look-up that follows a listing.
  let listed: Record<PropertyKey, boolean> = bare({});
  const handler: ProxyHandler<Storage> = {
    ownKeys(target) {
      const names = ownKeys(target);
      listed = bare({});
      for (let index = 0; index < names.length; index++) listed[names[index] as PropertyKey] = true;
      return names;
    },
    getOwnPropertyDescriptor(target, key) {
      const descriptor = getOwnPropertyDescriptor(target, key);
      const isMasked = !descriptor && listed[key] === true && has(target, key);
      delete listed[key];
      if (isMasked)
        return bare({ value: get(target, key), writable: true, enumerable: true, configurable: true });
      return descriptor && bare(descriptor);
    },
    // An object that only inherits from the facade, or wraps it, is no storage object to the browser either.
    get: (target, key, receiver) =>
      key === TARGET && receiver === facade ? target : get(target, key, receiver),
    set(target, key, value, receiver) {
      if (receiver !== facade) return set(target, key, value, receiver);
      const done = set(target, key, value);
      if (done && typeof key === 'string') observer.assigned(target, key, value);
      return done;
    },
    defineProperty(target, key, descriptor) {
      const done = defineProperty(target, key, bare(descriptor));
      if (done && typeof key === 'string') observer.assigned(target, key, descriptor.value);
      return done;
    },
    deleteProperty(target, key) {
      const done = deleteProperty(target, key);
      if (done && typeof key === 'string') observer.deleted(target, key);
      return done;
    },
  };
  const facade = new NativeProxy(storage, bare(handler));
  facades.set(storage, facade);
  targets.set(facade, storage);
  handedOut = true;
  return facade;
}

export function installFacades(observer: PropertyObserver): void {
  const wrapResult: ProxyHandler<(this: unknown) => unknown> = {
    apply(original, self) {
      const storage = apply(original, self, []) as Storage | null;
      return storage && (facades.get(storage) ?? createFacade(storage, observer));
    },
  };
  replace(globalThis, 'localStorage', 'get', wrapResult, facadeInUse);
  replace(globalThis, 'sessionStorage', 'get', wrapResult, facadeInUse);
  replace('StorageEvent', 'storageArea', 'get', wrapResult, facadeInUse);

  const unwrapSelf: ProxyHandler<(...args: unknown[]) => unknown> = {
    apply: (original, self, args) => apply(original, unwrap(self), args),
  };
  replace('Storage', 'getItem', 'value', unwrapSelf, facadeInUse);
  replace('Storage', 'key', 'value', unwrapSelf, facadeInUse);
  replace('Storage', 'length', 'get', unwrapSelf, facadeInUse);

  const AREA_ARGUMENT = 7;
  const unwrapArgument: ProxyHandler<(...args: unknown[]) => unknown> = {
    apply(original, self, args: unknown[]) {
      if (args.length > AREA_ARGUMENT) args[AREA_ARGUMENT] = unwrap(args[AREA_ARGUMENT]);
      return apply(original, self, args);
    },
  };
  replace('StorageEvent', 'initStorageEvent', 'value', unwrapArgument, facadeInUse);

  const unwrapInit = (args: unknown[]): void => {
    const init = args.length > 1 ? args[1] : undefined;
    if (!isObject(init)) return;
    const read = (_: object, key: PropertyKey): unknown =>
      key === 'storageArea' ? unwrap(get(init, key)) : get(init, key);
    args[1] = new NativeProxy(bare({}), bare({ get: read }));
  };
  hookConstructor('StorageEvent', unwrapInit, facadeInUse);
}
