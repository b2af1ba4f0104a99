import { expect, test } from 'vitest';
import { parseStack } from '../../src/core/report/stacks.js';

const APP = 'https://app.example';

/** Frames are written `function@file`, innermost first. */
function parse(frames, resolve) {
  const lines = frames.map((frame) => {
    const [name, file] = frame.split('@');
    return name ? `    at ${name} (${APP}/${file}:1:1)` : `    at ${APP}/${file}:1:1`;
  });
  return parseStack(['Error', ...lines].join('\n'), resolve);
}

function blamed(...input) {
  const stack = parse(...input);
  return (stack.find(({ library }) => !library) ?? stack[0])?.function;
}

// The shapes of Chromium's stacks under a minified zone.js 0.16.
const inFile = (file, names) => names.map((name) => `${name}@${file}`);
const SENDING = [
  'v.d [as scheduleFn]',
  'v.scheduleTask',
  'Object.onScheduleTask',
  'v.scheduleMacroTask',
  'Ue',
  '',
  't.<computed> [as send]',
];
const CALLING_BACK = ['v.invoke', 'v.run', '', 'v.invokeTask', 'v.runTask', 'ne'];

test.each(['a1.js', 'main.js'])('zone.js in %s, with no source map, is not blamed', (file) => {
  const outer = inFile(file, CALLING_BACK);
  expect(blamed([...inFile(file, SENDING), 'track@main.js', ...outer])).toBe('track');
  expect(blamed([...inFile(file, ['', 't.<computed> [as open]']), 'track@main.js', ...outer])).toBe('track');
  expect(blamed(['save@main.js', ...outer])).toBe('save');
  expect(blamed(outer)).toBeUndefined();
});

test('a handler that runs inside a patched call is blamed', () => {
  expect(blamed(inFile('main.js', ['onChange', 'v.invokeTask', 't.<computed> [as open]', 'track']))).toBe(
    'onChange',
  );
});

test.each([
  'polyfills.js',
  'polyfills-B6TNHZQ6.js',
  'polyfills.3f2a1c.js?v=2',
  'js/zone.min.js',
  'node_modules/zone.js/fesm2015/zone.js',
  '.angular/cache/19/shop/vite/deps/chunk-X.js',
  '_next/static/chunks/node_modules_axios_lib_1a2b._.js',
  'js/jquery-3.7.1.min.js',
])("%s is not the app's own", (file) => {
  expect(blamed([`wrapper@${file}`, 'own@main.js'])).toBe('own');
});

test.each([
  'send@timezone.js',
  'send@zone-picker.js',
  'send@zone/map.js',
  'send@jquery-login.js',
  'Command.invoke@main.js',
  'Queue.scheduleTask@main.js',
  'api.<computed> [as post]@main.js',
])("%s is the app's own", (frame) => {
  expect(blamed([frame, 'caller@main.js'])).toBe(frame.split('@')[0]);
});

test("a source map overrules a function's name", () => {
  const mapped = (url) => (frame) => ({
    url: frame.function === 'own' ? 'src/app.ts' : url,
    line: 1,
    column: 1,
  });
  const frames = ['t.<computed> [as send]@main.js', 'own@main.js'];
  expect(blamed(frames, mapped('webpack:///node_modules/zone.js/zone.js'))).toBe('own');
  expect(blamed(frames, mapped('src/socket.ts'))).toBe('t.<computed> [as send]');
});

test('a library is blamed before a polyfill', () => {
  expect(blamed(['patched@polyfills.js', 'request@vendor.js'])).toBe('request');
});
