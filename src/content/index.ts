import type { FrameRequest } from '../core/schema/observation.js';
import type { Surface } from '../core/schema/terms.js';
import { reportDocument, reportWhileParsing } from './document.js';
import { Relay } from './relay.js';
import { sweepCaches } from './sweep-caches.js';
import { sweepIndexedDb } from './sweep-indexeddb.js';
import { sweepFlatStores } from './sweep-page.js';
import { sweep } from './sweep.js';

// `chrome` is used directly: the polyfill would be parsed again in every frame.

/** This world's global object outlives a document when Chromium reuses a frame's window. */
const world = globalThis as { tokentrailGreet?: (() => void) | undefined };

function start(): void {
  const listeners = new AbortController();
  const relay = new Relay({ request: handle, reopened: listen, closed: stop });
  let sweeps = Promise.resolve();

  /** Sweeps run one after another, so that their brackets never overlap. */
  function inTurn(surface: Surface, what: string, read: () => Promise<void>): Promise<void> {
    return (sweeps = sweeps.then(() => sweep(relay, surface, what, read)));
  }

  async function handle(request: FrameRequest): Promise<void> {
    await relay.drain();
    if (request.type === 'flush') return;
    if (request.type === 'sweep') await sweepFlatStores(relay);
    else {
      const { surface, location } = request.store ?? {};
      if (surface !== 'cacheStorage')
        await inTurn('indexedDB', 'The databases', () => sweepIndexedDb(relay, location));
      if (surface !== 'indexedDB')
        await inTurn('cacheStorage', 'The caches', () => sweepCaches(relay, location));
    }
    await relay.drain();
  }

  function onLifecycle(event: Event): void {
    if (!event.isTrusted) return;
    if (event.type === 'pageshow')
      return (event as PageTransitionEvent).persisted ? relay.connect() : undefined;
    reportDocument(relay);
    if (event.type === 'pagehide') relay.leave();
    else relay.reportMissingProbe();
  }

  function listen(): void {
    for (const type of ['DOMContentLoaded', 'pagehide', 'pageshow']) {
      addEventListener(type, onLifecycle, { capture: true, signal: listeners.signal });
    }
  }

  function greet(): void {
    listen();
    relay.connect();
    if (document.readyState !== 'loading') reportDocument(relay);
    else if (opener !== null || parent !== window) reportWhileParsing(relay);
  }

  function stop(): void {
    listeners.abort();
    world.tokentrailGreet = undefined;
  }

  world.tokentrailGreet = greet;
  relay.linkToProbe();
  greet();
}

(world.tokentrailGreet ?? start)();
