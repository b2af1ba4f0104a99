import { after } from '../hook.js';
import { field } from '../outbox.js';
import { serialize } from '../serialize.js';
import { emitValue } from '../values.js';

function report(_: unknown, args: unknown[]): void {
  const { href } = location;
  const entry = serialize(args[0]);
  entry.json ||= 'null';
  emitValue({ type: 'history', surface: 'url', place: 'history.state', fields: field('url', href) }, entry);
}

export function watchHistory(): void {
  after('History', 'pushState', report);
  after('History', 'replaceState', report);
}
