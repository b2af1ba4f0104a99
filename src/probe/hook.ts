import { forward, frameless } from './frameless.js';
import {
  apply,
  bare,
  construct,
  dataOf,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  NativeProxy,
  prototypeOf,
  chain,
  type AnyFunction,
} from './originals.js';

let active = true;
let observing = false;
let undo = (): void => {};
let refused = false;

/** Runs `watch`, and tells whether every hook that it asked for is in place. */
export function install(watch: () => void): boolean {
  refused = false;
  try {
    watch();
  } catch {
    refused = true;
  }
  return !refused;
}

export function onUninstall(step: () => void): void {
  const earlier = undo;
  undo = () => {
    step();
    earlier();
  };
}

export function uninstall(): void {
  active = false;
  undo();
}

/** Runs the probe's side of a hook. It never throws into the app, and never observes itself. */
export function observe<A, B, C>(observer: (a: A, b: B, c: C) => void, a?: A, b?: B, c?: C): void {
  if (!active || observing) return;
  observing = true;
  try {
    observer(a as A, b as B, c as C);
  } catch {
    // The app's call has to end as it would have without the probe.
  } finally {
    observing = false;
  }
}

type Slot = 'value' | 'get' | 'set';

function occupantOf(holder: object, name: string, slot: Slot): unknown {
  return dataOf(getOwnPropertyDescriptor(holder, name) ?? {}, slot);
}

function substitute(
  holder: object,
  name: string,
  slot: Slot,
  hook: AnyFunction,
  mustStay?: () => boolean,
): void {
  const original = occupantOf(holder, name, slot);
  if (!defineProperty(holder, name, bare({ [slot]: hook }))) return void (refused = true);
  onUninstall(() => {
    // If the page has wrapped the hook since, it stays, and passes calls straight through.
    if (occupantOf(holder, name, slot) === hook && !mustStay?.())
      defineProperty(holder, name, bare({ [slot]: original }));
  });
}

/** A proxy keeps the original's name, length and native look. */
export function replace(
  owner: object | string | undefined,
  name: string,
  slot: Slot,
  handler: ProxyHandler<AnyFunction>,
  mustStay?: () => boolean,
): AnyFunction | undefined {
  let holder = typeof owner === 'string' ? prototypeOf(owner) : (owner as object | null | undefined);
  // In a worker, global functions sit on a prototype of the global object.
  while (holder && !getOwnPropertyDescriptor(holder, name)) holder = getPrototypeOf(holder);
  const original = holder && occupantOf(holder, name, slot);
  // A getter that the page has put in a method's place can hand out a function that has no hook.
  if (holder && slot === 'value' && occupantOf(holder, name, 'get')) refused = true;
  if (!holder || typeof original !== 'function') return undefined;
  const proxy = new NativeProxy(original as AnyFunction, bare(handler));
  substitute(holder, name, slot, proxy, mustStay);
  return proxy;
}

export type Observer<Self, Result> = (self: Self, args: unknown[], result: Result) => void;

/** Hooks a method or a setter. `plan` runs first, and returns the result of `forward`. */
export function intercept<Self>(
  owner: object | string,
  name: string,
  plan: (original: AnyFunction, self: Self, args: unknown[]) => AnyFunction,
  slot: Slot = 'value',
  mustStay?: () => boolean,
): void {
  replace(owner, name, slot, { apply: frameless(plan) }, mustStay);
}

/** Prepares a call that is observed unless it throws. */
export function observed<Self, Result>(
  original: unknown,
  self: Self,
  args: unknown[],
  observer: Observer<Self, Result>,
): AnyFunction {
  return forward(original, self, args, (result: Result) => {
    observe(observer, self, args, result);
    return result;
  });
}

/** Observes calls that did not throw. */
export function after<Self, Result = unknown>(
  owner: object | string,
  name: string,
  observer: Observer<Self, Result>,
  slot: Slot = 'value',
): void {
  if (slot !== 'get') {
    return intercept(
      owner,
      name,
      (original, self: Self, args) => observed(original, self, args, observer),
      slot,
    );
  }
  // Getters are read often and have nothing to blame on their caller, so they take the cheaper, plain wrapper.
  replace(owner, name, slot, {
    apply(original, self: Self, args: unknown[]) {
      const result = apply(original, self, args) as Result;
      observe(observer, self, args, result);
      return result;
    },
  });
}

/** Observes a call before it uses up or transfers its arguments. */
export function before<Self>(owner: object | string, name: string, observer: Observer<Self, void>): void {
  intercept(owner, name, (original, self: Self, args) => {
    observe(observer, self, args);
    return forward(original, self, args);
  });
}

/**
 * Observes the result of an asynchronous call. `onCall` runs first and returns what to do with the result.
 * The app gets a derived promise: a handler on its own promise would hide an unhandled rejection.
 */
export function onResult<Self, Result>(
  owner: object | string,
  name: string,
  onCall: (self: Self, args: unknown[]) => ((result: Result) => void) | undefined,
): void {
  intercept(owner, name, (original, self: Self, args) => {
    let use: ((result: Result) => void) | undefined;
    observe(() => (use = onCall(self, args)));
    const onValue = use;
    if (!onValue) return forward(original, self, args);
    return forward(original, self, args, (promise: Promise<Result>) =>
      chain(promise, (result: Result) => {
        observe(onValue, result);
        return result;
      }),
    );
  });
}

/** `prepare` may change the arguments. `observer` sees them once the instance exists. */
export function hookConstructor(
  name: string,
  { prepare, observer }: Record<'prepare' | 'observer', ((args: unknown[]) => void) | undefined>,
  mustStay?: () => boolean,
): void {
  const prototype = prototypeOf(name);
  if (!prototype) return;
  const trap = frameless((original, args: unknown[], newTarget: AnyFunction) => {
    prepare?.(args);
    return observed(construct, undefined, [original, args, newTarget], () => observer?.(args));
  });
  // One proxy in both places keeps `instance.constructor` equal to the global.
  const proxy = replace(globalThis, name, 'value', { construct: trap }, mustStay);
  if (proxy) substitute(prototype, 'constructor', 'value', proxy, mustStay);
}

export function afterNew(name: string, observer: (args: unknown[]) => void): void {
  hookConstructor(name, { prepare: undefined, observer });
}
