import { PROBE_URL } from '../relay.js';
import type { StackFrame } from '../schema/report.js';

export type FrameResolver = (frame: StackFrame) => StackFrame['original'];

const MOST_FRAMES = 30;
const LIBRARY =
  /\/(?:node_modules|bower_components|\.?vite\/deps|vendor)\/|\/(?:vendors?|chunk-vendors|node_modules)[._~-][^/]*$|\/jquery(?:[.-](?:[\d.]+|slim|min))*\.js(?:$|\?)|\/\/(?:unpkg\.com|cdn\.jsdelivr\.net|cdnjs\.cloudflare\.com|esm\.sh)\//;

/** A polyfill stands between the app and the browser's API, and never decides what passes through. */
const POLYFILL_FILE =
  /\/(?:polyfills?(?:[.-][^/]*)?|zone(?:-evergreen|__js|\.umd|\.min)*|(?:core-js|es6-promise|regenerator-runtime|tslib)(?:[.-][^/]*)?)\.[cm]?[jt]s(?:$|\?)|\/(?:zone\.js|core-js|whatwg-fetch|regenerator-runtime|tslib)(?:@[^/]*)?\//;
const ZONE_METHOD = /^_?Zone(?:Delegate|Impl|Task)\.|\.on(?:Invoke|Schedule)Task$/;
/** How V8 names a wrapper that a generic helper has put in the place of a built-in method. */
const PATCHED_METHOD =
  /\.<computed> \[as (?:open|send|setRequestHeader|fetch|setItem|postMessage|log|info|warn|error|debug)\]$/;

function parseLine(line: string): StackFrame | undefined {
  const text = line.trim();
  if (!text.startsWith('at ') || text.includes('(eval at ')) return undefined;
  const open = text.endsWith(')') ? text.indexOf(' (') : -1;
  const place = open < 0 ? text.replace(/^at (?:async )?/, '') : text.slice(open + 2, -1);
  const [column, row, ...rest] = place.split(':').reverse();
  const url = rest.reverse().join(':');
  if (!/^\d+$/.test(column ?? '') || !/^\d+$/.test(row ?? '')) return undefined;
  if (url.startsWith(PROBE_URL) || url.startsWith('chrome-extension:') || url === '<anonymous>')
    return undefined;
  return {
    function: open < 0 ? '' : text.slice(3, open),
    url,
    line: Number(row),
    column: Number(column),
    library: false,
  };
}

/**
 * Finds the frames of zone.js and like wrappers in a script that has no source map and no telling name.
 * A minifier keeps the names of methods, so the stack has the same shape in every build.
 */
function wrapperTest(frames: StackFrame[]): (frame: StackFrame, position: number) => boolean {
  // From here on, zone.js is calling the app back.
  const callback = frames.findIndex(
    ({ function: name }, position) =>
      name.endsWith('.invokeTask') ||
      (name.endsWith('.invoke') && /\.run(?:Guarded)?$/.test(frames[position + 1]?.function ?? '')),
  );
  // Up to here, a wrapper is passing the app's call on to the browser.
  const patch = frames
    .slice(0, callback < 0 ? undefined : callback)
    .findIndex((frame) => PATCHED_METHOD.test(frame.function));
  return ({ function: name, url }, position) =>
    ZONE_METHOD.test(name) ||
    (position <= patch && url === frames[patch]?.url) ||
    (position >= callback && url === frames[callback]?.url);
}

/** The page's frames in a V8 stack trace, without the probe's own. */
export function parseStack(stack: string, resolve?: FrameResolver): StackFrame[] {
  const parsed = stack
    .split('\n')
    .flatMap((line) => parseLine(line) ?? [])
    .slice(0, MOST_FRAMES);
  const isWrapper = wrapperTest(parsed);
  const marked = parsed.map((frame, position) => {
    const original = resolve?.(frame);
    const { url } = original ?? frame;
    const isPolyfill = POLYFILL_FILE.test(url) || (!original && isWrapper(frame, position));
    return {
      isPolyfill,
      frame: { ...frame, ...(original && { original }), library: isPolyfill || LIBRARY.test(url) },
    };
  });
  // With no frame of the app's own, the innermost one gets the blame, and that must not be a polyfill's.
  const hasOwnFrame = marked.some(({ frame }) => !frame.library);
  return marked.filter(({ isPolyfill }) => hasOwnFrame || !isPolyfill).map(({ frame }) => frame);
}
