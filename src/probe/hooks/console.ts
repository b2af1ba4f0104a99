import { around } from '../hook.js';
import { field } from '../outbox.js';
import { serialize } from '../serialize.js';
import { emitValue } from '../values.js';

const LEVELS = [
  'log',
  'info',
  'warn',
  'error',
  'debug',
  'trace',
  'dir',
  'dirxml',
  'table',
  'group',
  'groupCollapsed',
  'assert',
  'count',
  'timeLog',
  'timeEnd',
];

function report(level: string, args: unknown[]): void {
  if (level === 'assert' && args.length > 0 && args[0]) return;
  const place = `console.${level}`;
  emitValue(
    { type: 'console', surface: 'console', place, fields: field('location', place) },
    serialize(args),
  );
}

export function watchConsole(): void {
  for (const level of LEVELS) around(globalThis.console, level, (_, args) => report(level, args));
}
