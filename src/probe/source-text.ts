import { bare, dispatch, getPrototypeOf, getter, listen, method, stopEvent, unlisten } from './originals.js';

/**
 * Libraries tell a native function by its source text, and that of a proxy has no name. So `toString` looks
 * hooks up here. Frames of one origin share the list, because libraries borrow a fresh frame's built-ins.
 */

const SHARE = 'tokentrail:source-texts';
const nativeSourceOf = method<string>('Function', 'toString');
const weakGet = method<string | undefined>('WeakMap', 'get');
const weakSet = method('WeakMap', 'set');
const eventDetail = getter<{ sources?: object }>('CustomEvent', 'detail');
let sources: object = new WeakMap();

export function sourceOfHook(hook: unknown): string | undefined {
  return weakGet(sources, hook);
}

export function noteHook(hook: unknown, original: unknown): void {
  weakSet(sources, hook, sourceOfHook(original) ?? nativeSourceOf(original));
}

/** Takes over the list of the window that made this one. Call it before any hook is noted. */
export function adoptSourceTexts(): void {
  const detail: { sources?: object } = bare({});
  for (const relative of [globalThis.parent, globalThis.top, globalThis.opener as unknown]) {
    // Only a cross-origin window has no prototype.
    if (detail.sources || !relative || relative === globalThis || !getPrototypeOf(relative)) continue;
    dispatch(relative, new globalThis.CustomEvent(SHARE, bare({ detail })));
  }
  sources = detail.sources ?? sources;
}

function onShare(event: Event): void {
  stopEvent(event);
  eventDetail(event).sources = sources;
}

export function offerSourceTexts(): void {
  listen(globalThis, SHARE, onShare, true);
}

export function withdrawSourceTexts(): void {
  unlisten(globalThis, SHARE, onShare, true);
}
