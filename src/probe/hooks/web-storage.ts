import { MAX_VALUE_SIZE } from '../../core/limits.js';
import { intercept, observe, observed, type Site } from '../hook.js';
import {
  apply,
  getOwnPropertyDescriptor,
  method,
  Notes,
  quote,
  textOf,
  type AnyFunction,
} from '../originals.js';
import { emit, emitCall, emitLimit, field } from '../outbox.js';
import { facadeInUse, installFacades, unwrap } from './storage-facade.js';

type Area = 'localStorage' | 'sessionStorage';

const getItem = method<string | null>('Storage', 'getItem');
const keyAt = method<string | null>('Storage', 'key');
const sessionGetter = getOwnPropertyDescriptor(globalThis, 'sessionStorage')?.get as AnyFunction;
const areas = new Notes<Area>();

function areaOf(storage: unknown): Area {
  let area = areas.get(storage);
  if (!area) {
    const session = apply(sessionGetter, globalThis, []) as Storage;
    area = storage === session ? 'sessionStorage' : 'localStorage';
    areas.set(storage, area);
  }
  return area;
}

const SITE: Site = { name: 'web storage', surfaces: ['localStorage', 'sessionStorage'] };

/** For a key that was given as an object. Converting that a second time would run the page's `toString` again. */
function reportArea(storage: unknown): void {
  let entries = '';
  for (let index = 0, key; (key = keyAt(storage, index)) !== null; index++)
    entries += `${entries && ','}[${quote(key)},${quote(getItem(storage, key) ?? '')}]`;
  emit('area', `${field('surface', areaOf(storage))},"entries":[${entries}]`);
}

function reportSet(storage: unknown, key: string | undefined, given: unknown): void {
  if (key === undefined) return reportArea(storage);
  const surface = areaOf(storage);
  const value = textOf(given) ?? getItem(storage, key) ?? '';
  if (value.length > MAX_VALUE_SIZE) emitLimit({ surface, place: key }, 'size');
  else emitCall('set', `,"surface":"${surface}"${field('key', key)}${field('value', value)}`);
}

function reportRemoval(storage: unknown, key: string | undefined): void {
  if (key === undefined) reportArea(storage);
  else emit('remove', field('surface', areaOf(storage)) + field('key', key));
}

function hookMethod(name: string, observer: (storage: unknown, args: unknown[]) => void): void {
  intercept(
    'Storage',
    name,
    (original, self, args) => observed(SITE, original, unwrap(self), args, observer),
    'value',
    facadeInUse,
  );
}

export function watchWebStorage(late: boolean): void {
  hookMethod('setItem', (storage, args) => reportSet(storage, textOf(args[0]), args[1]));
  hookMethod('removeItem', (storage, args) => reportRemoval(storage, textOf(args[0])));
  hookMethod('clear', (storage) => emit('remove', field('surface', areaOf(storage))));
  // A running page may hold the real object already, and would then find it unequal to `event.storageArea`.
  if (late) return;
  installFacades({
    assigned: (storage, key, value) => observe(SITE, reportSet, storage, key, value),
    deleted: (storage, key) => observe(SITE, reportRemoval, storage, key),
  });
}
