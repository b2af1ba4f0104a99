import type { FrameRequest, StoreLocation } from '../core/schema/observation.js';
import type { Surface } from '../core/schema/terms.js';
import { ServedDocument } from './document.js';
import { pressesLogout } from './logout-control.js';
import { PageState } from './page-state.js';
import { Relay } from './relay.js';
import { sweepCaches } from './sweep-caches.js';
import { reportBuckets, sweepFiles } from './sweep-files.js';
import { sweepIndexedDb } from './sweep-indexeddb.js';
import { sweepFlatStores } from './sweep-page.js';
import { sweep } from './sweep.js';
import { TypedSecrets } from './typed.js';

// `chrome` is used directly: the polyfill would be parsed again in every frame.

/** This world's global object outlives a document when Chromium reuses a frame's window. */
const world = globalThis as { tokentrailGreet?: (() => void) | undefined };

function start(): void {
  let listeners = new AbortController();
  const relay: Relay = new Relay({
    request: handle,
    reopened: listen,
    calling: (body) => typed.onCall(body),
    closed: stop,
  });
  const typed = new TypedSecrets(relay);
  const state = new PageState(relay, typed);
  let served: ServedDocument | undefined;
  let sweeps = Promise.resolve();

  /** Sweeps run one after another, so that their brackets never overlap. */
  function inTurn(surface: Surface, what: string, read: () => Promise<void>): Promise<void> {
    return (sweeps = sweeps.then(() => sweep(relay, surface, what, read)));
  }

  async function sweepStores(store: StoreLocation | undefined): Promise<void> {
    const { surface, location } = store ?? {};
    if (surface !== 'cacheStorage')
      await inTurn('indexedDB', 'The databases', () => sweepIndexedDb(relay, location));
    if (surface !== 'indexedDB')
      await inTurn('cacheStorage', 'The caches', () => sweepCaches(relay, location));
    if (store) return;
    await inTurn('fileSystem', 'The files', () => sweepFiles(relay));
    await reportBuckets(relay);
  }

  async function handle(request: FrameRequest): Promise<void> {
    await relay.drain();
    if (request.type === 'flush') return;
    if (request.type === 'sweep-stores') await sweepStores(request.store);
    else {
      state.snapshot();
      await sweepFlatStores(relay);
      state.reportLoginForm();
      await typed.reportAfterPause();
    }
    await relay.drain();
  }

  const lifecycle: Record<string, (event: Event) => void> = {
    // This comes before deferred scripts and modules run.
    readystatechange: () => document.readyState === 'interactive' && served?.finish(),
    DOMContentLoaded() {
      relay.reportMissingProbe();
      state.reportLoginForm();
    },
    pageshow(event) {
      if ((event as PageTransitionEvent).persisted) {
        relay.connect();
        state.restored();
      }
      state.reportLoginForm();
    },
    pagehide() {
      served?.finish();
      state.snapshot();
      typed.report();
      relay.leave();
    },
  };

  function listen(): void {
    listeners.abort();
    listeners = new AbortController();
    const { signal } = listeners;
    for (const [type, listener] of Object.entries(lifecycle))
      addEventListener(type, (event) => event.isTrusted && listener(event), { capture: true, signal });
    typed.listen(signal);
    addEventListener('click', (click) => pressesLogout(click) && relay.report({ type: 'logout-pressed' }), {
      capture: true,
      passive: true,
      signal,
    });
  }

  function greet(): void {
    listen();
    relay.connect();
    served?.stop();
    served = new ServedDocument(relay, typed);
    served.watch();
    // The page before may have set the name as it left, and this one may clear it on its first line.
    if (window.name) state.reportWindowName();
  }

  function stop(): void {
    listeners.abort();
    served?.stop();
    world.tokentrailGreet = undefined;
  }

  world.tokentrailGreet = greet;
  relay.linkToProbe();
  greet();
}

(world.tokentrailGreet ?? start)();
