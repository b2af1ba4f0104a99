import { after, afterNew } from '../hook.js';
import { getter, Notes, withoutQuery } from '../originals.js';
import { announceCall, emitCallLater, emitGap, field } from '../outbox.js';
import { serialize } from '../serialize.js';
import { urlOf } from '../url-of.js';
import { emitValue, type Sighting } from '../values.js';

const socketUrl = getter<string>('WebSocket', 'url');
const sockets = new Notes<Sighting>();

export function onSocket(type: 'socket-sent' | 'socket-received', socket: unknown): Sighting {
  const url = socketUrl(socket);
  const surface = type === 'socket-sent' ? 'request' : 'response';
  return { type, surface, place: withoutQuery(url), fields: field('url', url) };
}

function reportSent(socket: unknown, args: unknown[]): void {
  let sighting = sockets.get(socket);
  if (!sighting) sockets.set(socket, (sighting = onSocket('socket-sent', socket)));
  announceCall(args[0]);
  emitValue(sighting, serialize(args[0]));
}

export function watchSockets(): void {
  afterNew('WebSocket', (_, socket) => emitCallLater('call', field('url', socketUrl(socket))));
  after('WebSocket', 'send', reportSent);
  for (const name of ['WebSocketStream', 'WebTransport']) {
    afterNew(name, (args) => {
      const url = urlOf(args[0]);
      const reason = `What travels over the ${name} to ${url ? withoutQuery(url) : 'a server'} is not searched.`;
      emitGap('request', reason);
      emitGap('response', reason);
    });
  }
}
