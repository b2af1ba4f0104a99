import type { Surface } from '../core/schema/terms.js';
import { forward, frameless } from './frameless.js';
import {
  apply,
  bare,
  construct,
  dataOf,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  hasGetter,
  NativeProxy,
  ownOrigin,
  prototypeOf,
  chain,
  type AnyFunction,
} from './originals.js';
import { emitGap } from './outbox.js';
import { noteHook } from './source-text.js';

let active = true;
let observing = false;
let undo = (): void => {};
let refused = false;
let installing: readonly Surface[] = [];

/** Runs `watch`, whose hooks serve `surfaces`, and tells whether every one of them is in place. */
export function install(watch: () => void, surfaces: readonly Surface[]): boolean {
  refused = false;
  installing = surfaces;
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

/** What is hooked, and the surfaces that have a gap if its observer fails. */
export interface Site {
  name: string;
  surfaces: readonly Surface[];
}

function siteOf(owner: object | string, name: string): Site {
  return { name: typeof owner === 'string' ? `${owner}.${name}` : name, surfaces: installing };
}

/** Runs the probe's side of a hook. It never throws into the app, and never observes itself. */
function succeeds<A, B, C>(observer: (a: A, b: B, c: C) => void, a?: A, b?: B, c?: C): boolean {
  if (!active || observing) return true;
  observing = true;
  try {
    observer(a as A, b as B, c as C);
    return true;
  } catch {
    return false;
  } finally {
    observing = false;
  }
}

function reportFailure({ name, surfaces }: Site): void {
  for (let index = 0; index < surfaces.length; index++)
    emitGap(surfaces[index] as Surface, `What passed through ${name} in ${ownOrigin} could not be read.`);
}

export function observe<A, B, C>(
  site: Site,
  observer: (a: A, b: B, c: C) => void,
  a?: A,
  b?: B,
  c?: C,
): void {
  if (!succeeds(observer, a, b, c)) succeeds(reportFailure, site);
}

type Slot = 'value' | 'get' | 'set';

function occupantOf(holder: object, name: PropertyKey, slot: Slot): unknown {
  return dataOf(getOwnPropertyDescriptor(holder, name) ?? {}, slot);
}

/** Puts a hook in a place, until the probe is taken out. */
export function substitute(
  holder: object,
  name: PropertyKey,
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

/** A proxy keeps the original's name, length and properties. */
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
  if (holder && slot === 'value' && hasGetter(holder, name)) refused = true;
  if (!holder || typeof original !== 'function') return undefined;
  const proxy = new NativeProxy(original as AnyFunction, bare(handler));
  noteHook(proxy, original);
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
  site: Site,
  original: unknown,
  self: Self,
  args: unknown[],
  observer: Observer<Self, Result>,
): AnyFunction {
  return forward(original, self, args, (result: Result) => {
    observe(site, observer, self, args, result);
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
  const site = siteOf(owner, name);
  if (slot !== 'get') {
    return intercept(
      owner,
      name,
      (original, self: Self, args) => observed(site, original, self, args, observer),
      slot,
    );
  }
  // Getters are read often and have nothing to blame on their caller, so they take the cheaper, plain wrapper.
  replace(owner, name, slot, {
    apply(original, self: Self, args: unknown[]) {
      const result = apply(original, self, args) as Result;
      observe(site, observer, self, args, result);
      return result;
    },
  });
}

type OnResult<Result> = (result: Result) => void;
/** Runs before a call can use up or transfer its arguments, and returns what to do with the result. */
type OnCall<Self, Result> = (self: Self, args: unknown[]) => OnResult<Result> | undefined | void;

/** An `onCall` that fails is a gap only if the app's call then succeeds: wrong arguments make both fail. */
function begin<Self, Result>(
  site: Site,
  onCall: OnCall<Self, Result>,
  self: Self,
  args: unknown[],
): ((result: Result) => Result) | undefined {
  let use = undefined as OnResult<Result> | undefined | void;
  if (!succeeds(() => (use = onCall(self, args)))) use = () => reportFailure(site);
  const onValue = use;
  if (!onValue) return undefined;
  return (result) => {
    observe(site, onValue, result);
    return result;
  };
}

/** Observes a call before it starts, and its result unless it throws. */
export function around<Self, Result = unknown>(
  owner: object | string,
  name: string,
  onCall: OnCall<Self, Result>,
): void {
  const site = siteOf(owner, name);
  intercept(owner, name, (original, self: Self, args) =>
    forward(original, self, args, begin(site, onCall, self, args)),
  );
}

/**
 * The same for an asynchronous call.
 * The app gets a derived promise: a handler on its own promise would hide an unhandled rejection.
 */
export function onResult<Self, Result>(
  owner: object | string,
  name: string,
  onCall: OnCall<Self, Result>,
): void {
  const site = siteOf(owner, name);
  intercept(owner, name, (original, self: Self, args) => {
    const finish = begin(site, onCall, self, args);
    return forward(original, self, args, finish && ((promise: Promise<Result>) => chain(promise, finish)));
  });
}

/** `prepare` may change the arguments, and returns what to make of the instance. */
export function hookConstructor(
  name: string,
  prepare: (args: unknown[]) => ((instance: object) => object) | undefined | void,
  mustStay?: () => boolean,
): AnyFunction | undefined {
  const prototype = prototypeOf(name);
  if (!prototype) return undefined;
  const trap = frameless((original, args: unknown[], newTarget: AnyFunction) =>
    forward(construct, undefined, [original, args, newTarget], prepare(args) ?? undefined),
  );
  // One proxy in both places keeps `instance.constructor` equal to the global.
  const proxy = replace(globalThis, name, 'value', { construct: trap }, mustStay);
  if (proxy) substitute(prototype, 'constructor', 'value', proxy, mustStay);
  return proxy;
}

export function aroundNew(
  name: string,
  onCall: (args: unknown[]) => OnResult<object> | undefined,
): AnyFunction | undefined {
  const site = siteOf(globalThis, name);
  return hookConstructor(name, (args) => begin(site, () => onCall(args), undefined, args));
}

export function afterNew(
  name: string,
  observer: (args: unknown[], instance: object) => void,
): AnyFunction | undefined {
  return aroundNew(name, (args) => (instance) => observer(args, instance));
}
