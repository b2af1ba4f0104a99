import { describeLimit, MAX_VALUE_SIZE } from '../core/limits.js';
import type { Observation } from '../core/schema/observation.js';
import type { Sensor, Surface } from '../core/schema/surfaces.js';
import { isMedia } from './bytes.js';
import { getter, hasOwn, later, method, now, quote, chain } from './originals.js';
import { serialize, type Serialized } from './serialize.js';
import { isSuspicious, stackFor } from './stack.js';

// Observations are built as JSON text: objects would pass through prototypes that the page can patch.

type Sender = (batch: string) => void;

const LARGE_BODY = 8192;
const FLUSH_AT = 262_144;
const blobType = getter<string>('Blob', 'type');
const blobSize = getter<number>('Blob', 'size');
const blobBytes = method<Promise<ArrayBuffer>>('Blob', 'arrayBuffer');

let held = '';
let send: Sender | undefined;
let defer: Sender | undefined;
let mayFlush = true;
let reading = 0;
/** The fields of the observation that is still open for more values. */
let series: string | undefined;
let seriesType = '';
let lastChange: string | undefined;

/** `whenQuiet` takes what can wait until the page has less to do. */
export function connect(sender: Sender, whenQuiet?: Sender): void {
  send = sender;
  defer = whenQuiet;
}

/** Sends what is held. The next observation is then sent at once, too. */
export function pull(): void {
  flush();
  mayFlush = true;
}

export function isReading(): boolean {
  return reading > 0;
}

function flush(): void {
  if (!held || !send) return;
  endSeries();
  const batch = held;
  held = '';
  lastChange = undefined;
  send(batch);
}

/** `,"name":"text"`, to be joined into an observation. */
export function field(name: string, text: string): string {
  return `,"${name}":${quote(text)}`;
}

function describe(type: Observation['type'], fields: string, stack: string, time: number): string {
  return `{"type":"${type}","time":${time}${fields}${stack && field('stack', stack)}},`;
}

/** For a call site that only adds a line to what another sensor reports. */
export function emitCallLater(type: Observation['type'], fields: string): void {
  if (!defer) return emitCall(type, fields);
  const time = now();
  defer(describe(type, fields, stackFor(fields, time), time));
}

export function emit(type: Observation['type'], fields: string, stack = '', time: number = now()): void {
  const observation = describe(type, fields, stack, time);
  // Token responses are small, or say what they are. Other data is searched all the same, a moment later.
  if (defer && type === 'response' && fields.length > LARGE_BODY && !isSuspicious(fields))
    return defer(observation);
  endSeries();
  held += observation;
  scheduleFlush();
}

/** In a burst, values that differ in nothing else share one observation. */
function emitInSeries(type: Observation['type'], fields: string, json: string, time: number): void {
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

export function emitLimit(surface: Surface, place: string, limit: string): void {
  emitGap(surface, describeLimit(place, limit));
}

/** Where a value was seen. `wrap` puts its JSON into the shape that the observation needs. */
export interface Sighting {
  type: Observation['type'];
  surface: Surface;
  place: string;
  fields: string;
  wrap?: ((json: string) => string) | undefined;
}

/** Reports a value if it could hold a token. Without `stack`, the current one is taken. */
export function emitValue(sighting: Sighting, value: Serialized, stack?: string): void {
  if (value.limit) emitLimit(sighting.surface, sighting.place, value.limit);
  if (!value.json && value.blobCount === 0) return;
  const time = now();
  const callStack = stack ?? stackFor(value.json, time);
  if (value.json) {
    const wrap = hasOwn(sighting, 'wrap') && sighting.wrap;
    const json = wrap ? wrap(value.json) : value.json;
    const isMessage = sighting.surface === 'broadcastChannel' || sighting.surface === 'postMessage';
    if (isMessage && !callStack) emitInSeries(sighting.type, sighting.fields, json, time);
    else emit(sighting.type, `${sighting.fields},"value":${json}`, callStack, time);
  }
  for (let index = 0; index < value.blobCount; index++) {
    const blob = value.blobs[index];
    if (isMedia(blobType(blob))) continue;
    if (blobSize(blob) > MAX_VALUE_SIZE) emitLimit(sighting.surface, sighting.place, 'size');
    else whenRead(blobBytes(blob), (bytes) => emitValue(sighting, serialize(bytes), callStack));
  }
}

/** Follows a read of the probe's own, which the end of an audit waits for. */
export function whenRead<Result>(read: Promise<Result>, use: (result: Result) => void): void {
  reading++;
  const finish = (): void => {
    reading--;
  };
  void chain(
    chain(read, (result: Result) => use(result)),
    finish,
    finish,
  );
}

/** Says that a store has changed, once in a row for each batch. */
export function emitChange(surface: 'indexedDB' | 'cacheStorage', location: string): void {
  if (lastChange === location) return;
  lastChange = location;
  emit('changed', field('surface', surface) + field('location', location));
}
