import type { Relay } from './relay.js';
import { sweep } from './sweep.js';

/** Until it is shown, such a page has its own copies of the tab's sessionStorage and window name. */
export const isPrerendering = (): boolean => Reflect.get(document, 'prerendering') === true;

function readWebStorage(relay: Relay, surface: 'localStorage' | 'sessionStorage'): void {
  const storage = window[surface];
  const entries = Array.from({ length: storage.length }, (_, index): [string, string] => {
    const key = storage.key(index) ?? '';
    return [key, storage.getItem(key) ?? ''];
  });
  relay.report({ type: 'area', surface, entries });
}

let isListening = false;

async function readRegistrations(relay: Relay): Promise<void> {
  if (!('serviceWorker' in navigator) || !location.protocol.startsWith('http')) return;
  if (!isListening) {
    isListening = true;
    navigator.serviceWorker.addEventListener('controllerchange', () => {
      if (!relay.closed) void sweepRegistrations(relay);
    });
  }
  const registrations = await navigator.serviceWorker.getRegistrations();
  const workers = registrations.flatMap(({ scope, installing, waiting, active }) =>
    [installing, waiting, active].flatMap((worker) =>
      worker ? [{ url: worker.scriptURL, scope, state: worker.state }] : [],
    ),
  );
  relay.report({ type: 'registrations', workers, controller: navigator.serviceWorker.controller?.scriptURL });
}

function sweepRegistrations(relay: Relay): Promise<void> {
  return sweep(relay, 'serviceWorker', 'The registrations', () => readRegistrations(relay));
}

/** Sweeps the stores that are small enough to be read in one go. */
export async function sweepFlatStores(relay: Relay): Promise<void> {
  for (const area of ['localStorage', 'sessionStorage'] as const) {
    if (area === 'localStorage' || !isPrerendering())
      void sweep(relay, area, area, () => readWebStorage(relay, area));
  }
  void sweep(relay, 'cookie', 'The cookies', () =>
    relay.report({ type: 'cookies', header: document.cookie }),
  );
  await sweepRegistrations(relay);
}
