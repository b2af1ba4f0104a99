import { after, onResult } from '../hook.js';
import { dataOf, isObject, textOf } from '../originals.js';
import { emit, emitCall, emitUnread, field } from '../outbox.js';
import { stackFor } from '../stack.js';

/** A Cookie Store call, as the line that `document.cookie` would take. */
function lineOf(args: unknown[]): string {
  const first = args[0];
  const read = (name: string): string => (isObject(first) ? (textOf(dataOf(first, name) ?? '') ?? '') : '');
  const pair = isObject(first)
    ? `${read('name')}=${read('value')}`
    : `${textOf(first)}=${textOf(dataOf(args, 1) ?? '')}`;
  return `${pair}; Secure; Path=${read('path') || '/'}; Domain=${read('domain')}`;
}

function reportAssigned(_: unknown, args: unknown[]): void {
  const line = textOf(args[0]);
  if (line !== undefined) emitCall('cookie', field('line', line));
  else emitUnread({ surface: 'cookie', place: 'document.cookie' }, 'it was given as an object');
}

export function watchCookies(): void {
  after('Document', 'cookie', reportAssigned, 'set');
  onResult('CookieStore', 'set', (_, args) => {
    const stack = stackFor('');
    return () => emit('cookie', field('line', lineOf(args)), stack);
  });
  onResult(
    'CookieStore',
    'delete',
    (_, args) => () => emit('cookie', field('line', `${lineOf(args)}; Max-Age=0`)),
  );
}
