import { after } from '../hook.js';
import { getter, isPrototypeOf, Notes, prototypeOf, withoutQuery } from '../originals.js';
import { field } from '../outbox.js';
import { serialize } from '../serialize.js';
import { emitValue, type Sighting } from '../values.js';
import { onChannel } from './messages.js';
import { onSocket } from './sockets.js';

// A listener would keep a channel or a socket alive, so their messages are seen when the app reads them.

const eventTarget = getter<object | null>('Event', 'target');
const sourceUrl = getter<string>('EventSource', 'url');
const CHANNEL = prototypeOf('BroadcastChannel');
const SOCKET = prototypeOf('WebSocket');
const EVENT_SOURCE = prototypeOf('EventSource');

/** False for windows, ports and workers, whose messages are reported elsewhere or stay within the origin. */
const sightings = new Notes<Sighting | false>();
let lastEvent: unknown;

function sightingOf(target: object): Sighting | false {
  if (CHANNEL && isPrototypeOf(CHANNEL, target)) return onChannel('broadcast-received', target);
  if (SOCKET && isPrototypeOf(SOCKET, target)) return onSocket('socket-received', target);
  if (!EVENT_SOURCE || !isPrototypeOf(EVENT_SOURCE, target)) return false;
  const url = sourceUrl(target);
  return { type: 'response', surface: 'response', place: withoutQuery(url), fields: field('url', url) };
}

function onRead(event: unknown, _: unknown, data: unknown): void {
  const target = event !== lastEvent && eventTarget(event);
  if (!target) return;
  let sighting = sightings.get(target);
  if (sighting === undefined) sightings.set(target, (sighting = sightingOf(target)));
  if (!sighting) return;
  lastEvent = event;
  // A receiver's stack says nothing about the cause.
  emitValue(sighting, serialize(data), '');
}

export function watchReceived(): void {
  after('MessageEvent', 'data', onRead, 'get');
}
