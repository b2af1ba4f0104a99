import { POSTED } from '../../core/relay.js';
import { after, around, observe, onUninstall, type Site } from '../hook.js';
import {
  dataOf,
  getter,
  isObject,
  isPage,
  listen,
  Notes,
  now,
  ownOrigin,
  stopEvent,
  unlisten,
} from '../originals.js';
import { emit, field, pull } from '../outbox.js';
import { serialize, type Serialized } from '../serialize.js';
import { emitValue, type Sighting } from '../values.js';

const channelName = getter<string>('BroadcastChannel', 'name');
const eventData = getter('MessageEvent', 'data');
const eventOrigin = getter<string>('MessageEvent', 'origin');
const eventSource = getter('MessageEvent', 'source');
const eventPorts = getter<MessagePort[]>('MessageEvent', 'ports');
const eventDetail = getter('CustomEvent', 'detail');
const SITE: Site = { name: 'postMessage', surfaces: ['postMessage'] };

const channels = new Notes<Sighting>();
/** The origin at the other end of a port that came from another origin. */
const peers = new Notes<string>();

export function onChannel(type: 'broadcast' | 'broadcast-received', channel: unknown): Sighting {
  const name = channelName(channel);
  return { type, surface: 'broadcastChannel', place: name, fields: field('location', name) };
}

function reportBroadcast(channel: unknown, args: unknown[]): void {
  let sighting = channels.get(channel);
  if (!sighting) channels.set(channel, (sighting = onChannel('broadcast', channel)));
  emitValue(sighting, serialize(args[0]));
}

function reportPost(fields: string, value: Serialized): void {
  emitValue({ type: 'post', surface: 'postMessage', place: 'a message', fields }, value);
}

function receivedBy(via: 'window' | 'port' | 'self' | 'upward', peer: string): Sighting {
  const fields = field('via', via) + field('peer', peer);
  return { type: 'post-received', surface: 'postMessage', place: 'a message', fields };
}

function reportData(event: Event, sighting: Sighting): void {
  emitValue(sighting, serialize(eventData(event)), '');
}

function reportReceived(event: Event, via: 'window' | 'port', peer: string): void {
  reportData(event, receivedBy(via, peer));
  const ports = eventPorts(event);
  for (let index = 0; index < ports.length; index++) {
    peers.set(ports[index], peer);
    // A listener does not start a port, so the app still gets every queued message.
    listen(ports[index], 'message', (message: Event) => observe(SITE, reportReceived, message, 'port', peer));
  }
}

const { parent: ownParent, opener: ownOpener } = globalThis;
const FROM_SELF = receivedBy('self', ownOrigin);

function onWindowMessage(event: Event): void {
  if (!event.isTrusted) return;
  const origin = eventOrigin(event);
  const source = eventSource(event);
  const isSelf = source === globalThis;
  if (origin !== ownOrigin || (origin === 'null' && !isSelf)) return reportReceived(event, 'window', origin);
  // Within one origin, a message matters only if its sender would post it to whoever opened or framed it.
  if (!isSelf)
    return source && (source === ownParent || source === ownOpener)
      ? undefined
      : reportData(event, receivedBy('upward', origin));
  // A page that is not framed is its own parent.
  if (ownParent === source) reportData(event, FROM_SELF);
}

const BURST_CALLS = 50;
const BURST_MS = 100;
let burst = { start: 0, calls: 0, wildcards: 0 };

/** The debugger's breakpoint costs more than the call itself, so in a burst it is asked to stand aside. */
function countCall(isWildcard: boolean): void {
  if (now() - burst.start > BURST_MS) burst = { start: now(), calls: 0, wildcards: 0 };
  if (isWildcard) burst.wildcards++;
  if (++burst.calls !== BURST_CALLS) return;
  emit('post-burst', `,"wildcard":${burst.wildcards > 0},"other":${burst.wildcards < burst.calls}`);
  pull();
}

function onPosted(event: Event): void {
  const args = eventDetail(event) as IArguments;
  const option = dataOf(args, 1);
  const target = isObject(option) ? dataOf(option, 'targetOrigin') : option;
  countCall(target === '*');
  // No target origin means the sender's own, so the browser does not deliver the message.
  if (typeof target === 'string' && target !== '/')
    reportPost(field('target', target), serialize(dataOf(args, 0)));
}

const windowListener = (event: Event): void => observe(SITE, onWindowMessage, event);
const postedListener = (event: Event): void => {
  stopEvent(event);
  observe(SITE, onPosted, event);
};

/** `window.postMessage` is not wrapped: a wrapper would make `event.source` the wrong window. */
export function listenToWindow(): void {
  listen(globalThis, 'message', windowListener, true);
  listen(globalThis, POSTED, postedListener, true);
}

export function watchMessages(): void {
  after('BroadcastChannel', 'postMessage', reportBroadcast);
  if (!isPage) return;
  around('MessagePort', 'postMessage', (port, args) => {
    // A transfer empties buffers, so such a message is read first.
    const early = args.length > 1 && isObject(args[1]) ? serialize(args[0]) : undefined;
    return () => {
      const peer = peers.get(port);
      reportPost(peer === undefined ? '' : field('peer', peer), early ?? serialize(args[0]));
    };
  });
  listenToWindow();
  onUninstall(() => {
    unlisten(globalThis, 'message', windowListener, true);
    unlisten(globalThis, POSTED, postedListener, true);
  });
}
