import { after, afterNew, around, onResult } from '../hook.js';
import { isServiceWorker } from '../originals.js';
import { emit, field } from '../outbox.js';
import { stackFor } from '../stack.js';
import { urlOf } from '../url-of.js';

export function watchWorkers(): void {
  onResult('ServiceWorkerContainer', 'register', (_, args) => {
    const stack = stackFor('');
    return () => emit('register', field('url', urlOf(args[0]) ?? ''), stack);
  });
  afterNew('SharedWorker', (args) => emit('shared-worker', field('url', urlOf(args[0]) ?? '')));

  if (!isServiceWorker) return;
  around(globalThis, 'importScripts', (_, args) => {
    for (let index = 0; index < args.length; index++)
      emit('worker-import', field('url', urlOf(args[index]) ?? ''));
  });
  emit('worker-started', '');
  const handlesFetch = (): void => emit('worker-handles-fetch', '');
  after(globalThis, 'onfetch', handlesFetch, 'set');
  after('EventTarget', 'addEventListener', (_, args) => args[0] === 'fetch' && handlesFetch());
}
