import { isCandidate } from '../core/candidate.js';
import { byteLengthOf } from './bytes.js';
import {
  bare,
  dataOf,
  getPrototypeOf,
  hasGetter,
  isArray,
  isObject,
  method,
  Notes,
  ownKeys,
  ownOrigin,
  quote,
} from './originals.js';
import { emit, emitCovered, emitGap } from './outbox.js';
import { forEachOf, isNodeOrWindow, serialize, tagOf } from './serialize.js';
import { stableName } from './stable-name.js';

const MOST_PROPERTIES = 200_000;
const MOST_CHARACTERS = 4_000_000;
const LARGEST_BUFFER = 1_000_000;

const { isView } = ArrayBuffer;
const isEnumerable = method<boolean>('Object', 'propertyIsEnumerable');

/** An object that waits for its turn. `key` is the name under which it was found. */
interface Visit {
  object: object;
  key: string;
  location: string;
  next: Visit | undefined;
}

/** Nodes and storage objects are surfaces of their own, and another frame reports its own globals. */
function isElsewhere(object: object, tag: string): boolean {
  if (tag === 'EventTarget') return isNodeOrWindow(object);
  // A cross-origin window has no prototype.
  return (
    tag === 'Storage' || tag === 'DOMStringMap' || (!getPrototypeOf(object) && hasGetter(object, 'window'))
  );
}

/**
 * Walks breadth first, so that an object belongs to the nearest global, and a bound cuts off the remotest ones.
 * Each object with text in it becomes one small record, which keeps the names of the texts.
 */
class Walk {
  /** The records of each location, as JSON. */
  readonly records: Record<string, string> = bare({});
  /** The first location that a bound has cut short. */
  cutAt = '';
  readonly #seen = new Notes<boolean>();
  #first: Visit | undefined;
  #last: Visit | undefined;
  #properties = 0;
  #characters = 0;

  addGlobal(name: string, value: unknown): void {
    const location = `window.${stableName(name)}`;
    this.#record(location, this.#field(location, name, value));
  }

  run(): void {
    for (let visit = this.#first; visit; visit = visit.next) {
      if (this.#properties > MOST_PROPERTIES) return void (this.cutAt ||= visit.location);
      try {
        const content = this.#contentOf(visit);
        if (content) this.#record(visit.location, `${quote(visit.key)}:${content}`);
      } catch {
        // A revoked proxy or another origin's object, which script cannot read either.
      }
    }
  }

  #record(location: string, field: string): void {
    if (!field) return;
    const earlier = this.records[location];
    this.records[location] = `${earlier ? `${earlier},` : ''}{${field}}`;
  }

  #fits(location: string, size: number): boolean {
    const fits = this.#characters + size <= MOST_CHARACTERS;
    if (fits) this.#characters += size;
    else this.cutAt ||= location;
    return fits;
  }

  /** Gives the JSON of a text that could hold a token, and puts an object in line. */
  #value(location: string, key: string, value: unknown): string {
    this.#properties++;
    if (typeof value === 'string')
      return isCandidate(value) && this.#fits(location, value.length) ? quote(value) : '';
    if ((!isObject(value) && typeof value !== 'function') || this.#seen.get(value)) return '';
    this.#seen.set(value, true);
    const visit: Visit = { object: value, key, location, next: undefined };
    if (this.#last) this.#last.next = visit;
    else this.#first = visit;
    this.#last = visit;
    return '';
  }

  /** A key can be a token too, as in a cache of decoded tokens. */
  #field(location: string, key: string, value: unknown): string {
    const json = this.#value(location, key, value);
    if (json) return `${quote(key)}:${json}`;
    const mayBeToken = key.length >= 16 && stableName(key) !== key && this.#fits(location, key.length);
    return mayBeToken ? `${quote(key)}:null` : '';
  }

  #contentOf({ object, key, location }: Visit): string {
    const tag = tagOf(object);
    if (isElsewhere(object, tag)) return '';
    const isBytes = tag === 'ArrayBuffer' || isView(object);
    if (isBytes && byteLengthOf(object) > LARGEST_BUFFER) return ((this.cutAt ||= location), '');
    if (isBytes || tag === 'URL' || tag === 'Request' || tag === 'String') {
      const { json } = serialize(object);
      return this.#fits(location, json.length) ? json : '';
    }
    if (isArray(object)) return this.#itemsOf(object, key, location);

    let json = '';
    const add = (name: unknown, value: unknown): void => {
      if (this.#properties > MOST_PROPERTIES) return void (this.cutAt ||= location);
      if (isObject(name)) this.#value(location, key, name);
      const field = this.#field(location, typeof name === 'string' ? name : key, value);
      // Fields without a name of their own would overwrite each other in one record.
      if (typeof name !== 'string') this.#record(location, field);
      else if (field) json += (json && ',') + field;
    };
    try {
      forEachOf[tag]?.(object, (value: unknown, name: unknown) => add(tag === 'Set' ? 0 : name, value));
    } catch {
      // A proxy or a polyfill of the collection has only its ordinary properties to show.
    }
    const names = ownKeys(object);
    const isFunction = typeof object === 'function';
    for (let index = 0; index < names.length; index++) {
      const name = names[index] as string | symbol;
      if (isFunction ? isOfEveryFunction(name) : name === 'stack' && tag === 'Error') continue;
      add(name, dataOf(object, name));
    }
    return json && `{${json}}`;
  }

  #itemsOf(array: unknown[], key: string, location: string): string {
    const length = dataOf(array, 'length') as number;
    let json = '';
    for (let index = 0; index < length; index++) {
      if (this.#properties > MOST_PROPERTIES) {
        this.cutAt ||= location;
        break;
      }
      const item = this.#value(location, key, dataOf(array, index));
      if (item) json += (json && ',') + item;
    }
    return json && `[${json}]`;
  }
}

function isOfEveryFunction(name: string | symbol): boolean {
  return (
    name === 'length' || name === 'name' || name === 'prototype' || name === 'arguments' || name === 'caller'
  );
}

/** Call it before the page's scripts run. The function that it returns reports what they have put on `window`. */
export function globalsReporter(): () => void {
  const namesAtStart = ownKeys(globalThis);
  const builtIn: Record<PropertyKey, boolean> = bare({});
  return () => {
    for (let index = 0; index < namesAtStart.length; index++) builtIn[namesAtStart[index] as string] = true;
    const walk = new Walk();
    const names = ownKeys(globalThis);
    for (let index = 0; index < names.length; index++) {
      const name = names[index] as string | symbol;
      // On a page that was running, the names at the start include its own. Those are enumerable, as a rule.
      if (name === 'chrome' || (builtIn[name] && !isEnumerable(globalThis, name))) continue;
      walk.addGlobal(typeof name === 'string' ? name : '[symbol]', dataOf(globalThis, name));
    }
    walk.run();

    let entries = '';
    for (const location in walk.records)
      entries += `${entries && ','}[${quote(location)},[${walk.records[location]}]]`;
    emit('snapshot', `,"surface":"globals","entries":[${entries}]`);
    if (walk.cutAt)
      emitGap('globals', `${walk.cutAt} of ${ownOrigin} is past the size limit and was not fully searched.`);
    emitCovered('sweep', ['globals']);
  };
}
