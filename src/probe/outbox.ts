import { describeLimit } from '../core/limits.js';
import type { Observation } from '../core/schema/observation.js';
import type { Sensor, Surface } from '../core/schema/surfaces.js';
import { later, now, quote } from './originals.js';
import { isSuspicious, stackFor } from './stack.js';

// Observations are built as JSON text: objects would pass through prototypes that the page can patch.

/** The other end: the content script of a page, or the debugger of a worker. */
export interface Link {
  send(batch: string, isBurst: boolean): void;
  /** Takes what can wait until the page has less to do. */
  defer: ((batch: string) => void) | undefined;
  /** Asks for a drain in a moment. */
  remind(): void;
  /** Says that the page is sending something. */
  calling: ((body: string) => void) | undefined;
}

const LARGE_BODY = 8192;
const FLUSH_AT = 131_072;
const BURST_VALUES = 100;

let held = '';
let heldValues = 0;
let link: Link | undefined;
let mayFlush = true;
/** The fields of the observation that is still open for more values. */
let series: string | undefined;
let seriesType = '';
let lastChange: string | undefined;

export function connect(to: Link): void {
  link = to;
}

export function remind(): void {
  link?.remind();
}

const CALLS_WINDOW_MS = 100;
const MOST_CALLS = 20;
let callsSince = 0;
let calls = 0;

/** Lets the content script read the password fields before the page can clear them. A burst gets a ration. */
export function announceCall(body: unknown): void {
  if (!link?.calling) return;
  if (now() - callsSince > CALLS_WINDOW_MS) {
    callsSince = now();
    calls = 0;
  }
  if (++calls <= MOST_CALLS) link.calling(typeof body === 'string' ? body : '');
}

/** Sends what is held. The next observation is then sent at once, too. */
export function pull(): void {
  flush();
  mayFlush = true;
}

function flush(): void {
  if (!held || !link) return;
  endSeries();
  const batch = held;
  const isBurst = heldValues >= BURST_VALUES;
  held = '';
  heldValues = 0;
  lastChange = undefined;
  link.send(batch, isBurst);
}

/** `,"name":"text"`, to be joined into an observation. */
export function field(name: string, text: string): string {
  return `,"${name}":${quote(text)}`;
}

function describe(type: Observation['type'], fields: string, stack: string, time: number): string {
  return `{"type":"${type}","time":${time}${fields}${stack && field('stack', stack)}},`;
}

/** For a call site that only adds a line to what another sensor reports. */
export function emitCallLater(type: Observation['type'], fields: string, time: number = now()): void {
  const stack = stackFor(fields, time);
  if (link?.defer) link.defer(describe(type, fields, stack, time));
  else emit(type, fields, stack, time);
}

export function emit(type: Observation['type'], fields: string, stack = '', time: number = now()): void {
  const observation = describe(type, fields, stack, time);
  // Token responses are small, or say what they are. Other data is searched all the same, a moment later.
  if (link?.defer && type === 'response' && fields.length > LARGE_BODY && !isSuspicious(fields))
    return link.defer(observation);
  endSeries();
  held += observation;
  scheduleFlush();
}

/** In a burst, values that differ in nothing else share one observation. */
export function emitInSeries(type: Observation['type'], fields: string, json: string, time: number): void {
  if (series === fields && seriesType === type) held += `,${json}`;
  else {
    endSeries();
    series = fields;
    seriesType = type;
    held += `{"type":"${type}","time":${time}${fields},"series":[${json}`;
  }
  scheduleFlush();
}

function endSeries(): void {
  if (series !== undefined) held += ']},';
  series = undefined;
}

function scheduleFlush(): void {
  heldValues++;
  if (held.length > FLUSH_AT) flush();
  else if (mayFlush) {
    // After this batch, hold on until the receiver pulls, so a burst crosses over in a few large batches.
    mayFlush = false;
    later(flush);
  }
}

/** Emits with the stack of the current call. */
export function emitCall(type: Observation['type'], fields: string): void {
  const time = now();
  emit(type, fields, stackFor(fields, time), time);
}

export function emitGap(surface: Surface, reason: string): void {
  emit('gap', field('surface', surface) + field('reason', reason));
}

export function emitCovered(sensor: Sensor, surfaces: readonly Surface[]): void {
  let list = '';
  for (let index = 0; index < surfaces.length; index++) list += `${list && ','}"${surfaces[index]}"`;
  emit('covered', `${field('sensor', sensor)},"surfaces":[${list}]`);
}

/** Where a value is. `place` names it in a gap, so an address comes without its query. */
export interface Where {
  surface: Surface;
  place: string;
}

export function emitLimit({ surface, place }: Where, limit: string): void {
  emitGap(surface, describeLimit(place, limit));
}

export function emitUnread({ surface, place }: Where, cause: string): void {
  emitGap(surface, `A value at ${place} was not searched: ${cause}.`);
}

/** Says that a store has changed, once in a row for each batch. */
export function emitChange(surface: 'indexedDB' | 'cacheStorage', location: string): void {
  if (lastChange === location) return;
  lastChange = location;
  emit('changed', field('surface', surface) + field('location', location));
}
