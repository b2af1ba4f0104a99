import { POSTED, PROBE_URL } from '../../core/relay.js';
import type { Surface } from '../../core/schema/terms.js';

/** The source texts that the debugger runs in pages and workers. */

export const BREAKPOINT_SCRIPT_URL = `${PROBE_URL}/breakpoint`;

/**
 * Runs first in every document. `name` is a global lexical name, which no page can list.
 * `posted` is the breakpoint's condition: it hands a call's arguments to the probe, and never stops.
 * `find` gives this document's copy of the cross-origin postMessage function, which exists only once the document
 * can reach a cross-origin window. With `mayInsert`, a sandboxed frame stands in for one for an instant: if possible
 * inside a child frame's blank first document, where the page observes nothing.
 */
export function breakpointScript(name: string): string {
  return `
const ${name} = (() => {
  const { getPrototypeOf, getOwnPropertyDescriptor } = Reflect;
  const { window, document, CustomEvent, Document, Element, EventTarget, HTMLIFrameElement } = globalThis;
  const uncurry = (original) => Function.prototype.call.bind(original);
  const getter = (owner, key) => uncurry(getOwnPropertyDescriptor(owner, key).get);
  const dispatch = uncurry(EventTarget.prototype.dispatchEvent);
  const create = uncurry(Document.prototype.createElementNS);
  const setAttribute = uncurry(Element.prototype.setAttribute);
  const append = uncurry(Element.prototype.append);
  const remove = uncurry(Element.prototype.remove);
  const rootOf = getter(Document.prototype, 'documentElement');
  const urlOf = getter(Document.prototype, 'URL');
  const windowOf = getter(HTMLIFrameElement.prototype, 'contentWindow');
  const { parent, opener, top } = window;
  // Only a cross-origin window has no prototype.
  const isForeign = (other) => other && getPrototypeOf(other) === null;
  return {
    posted(args) {
      dispatch(window, new CustomEvent(${JSON.stringify(POSTED)}, { __proto__: null, detail: args }));
      return false;
    },
    find(mayInsert) {
      if (isForeign(parent)) return parent.postMessage;
      if (isForeign(top)) return top.postMessage;
      if (isForeign(opener)) return opener.postMessage;
      let host = rootOf(document);
      for (let index = 0; getOwnPropertyDescriptor(window, index); index++) {
        const child = window[index];
        if (isForeign(child)) return child.postMessage;
        if (urlOf(child.document) === 'about:blank') host = rootOf(child.document) ?? host;
      }
      if (!mayInsert || !host) return undefined;
      const frame = create(document, 'http://www.w3.org/1999/xhtml', 'iframe');
      setAttribute(frame, 'sandbox', 'allow-scripts');
      append(host, frame);
      const { postMessage } = windowOf(frame);
      remove(frame);
      return postMessage;
    },
  };
})();
//# sourceURL=${BREAKPOINT_SCRIPT_URL}`;
}

/** A worker's script reaches every hooked API, and the built-ins that polyfills patch, through one of these. */
const ENTRY_POINTS = [
  'self',
  'globalThis',
  'Object',
  'Reflect',
  'Function',
  'Array',
  'String',
  'Promise',
  'Error',
  'JSON',
  'caches',
  'indexedDB',
  'fetch',
  'console',
  'crypto',
  'cookieStore',
  'addEventListener',
  'onfetch',
  'importScripts',
  'BroadcastChannel',
  'WebSocket',
  'Request',
];

interface WorkerStart {
  /** Those that have a gap if the probe fails or comes late. */
  surfaces: readonly Surface[];
  name: string;
  /** It is a service worker that should not have run yet. */
  expectsPause: boolean;
}

/** The source of a statement that reports a gap. */
function reportGap(surfaces: readonly Surface[], reason: string): string {
  const gaps = surfaces.map(
    (surface) => `${JSON.stringify({ type: 'gap', time: Date.now(), surface, reason })},`,
  );
  return `tokentrailLink.send(${JSON.stringify(gaps.join(''))});`;
}

/**
 * Evaluates to the probe's link. The binding leaves the global object before the worker's own code runs.
 * A service worker that waits for the debugger does not have Cache Storage, WebCrypto or timers yet. There the
 * probe starts the moment that the worker's script first touches one of the entry points.
 * Another debugger, such as Puppeteer, can resume the worker before Chrome has handed it this script.
 */
export function workerScript(
  probe: string,
  binding: string,
  { surfaces, name, expectsPause }: WorkerStart,
): string {
  const late = `The first lines of the service worker ${name} ran unwatched: another debugger resumed it first.`;
  return `(() => {
const scope = globalThis;
const tokentrailLink = { __proto__: null, send: scope.${binding} };
delete scope.${binding};
const { apply, defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, get, set } = Reflect;
const isReady = () => 'queueMicrotask' in scope;
const undo = [];
const disarm = () => {
  for (let index = 0; index < undo.length; index++) undo[index]();
  undo.length = 0;
};
const probe = () => {
  ${probe}
};
const start = () => {
  disarm();
  tokentrailLink.drain = () => false;
  try {
    probe();
  } catch {
    // This runs inside the worker's own script, which must go on.
    ${reportGap(surfaces, `TokenTrail could not watch inside the service worker ${name}.`)}
  }
};
if (isReady()) {
  ${expectsPause ? reportGap(surfaces, late) : ''}
  probe();
} else {
  tokentrailLink.drain = () => isReady() && start();
  tokentrailLink.uninstall = disarm;
  for (const name of ${JSON.stringify(ENTRY_POINTS)}) {
    const own = getOwnPropertyDescriptor(scope, name);
    const getter = () => {
      if (!isReady()) return own ? (own.get ? apply(own.get, scope, []) : own.value) : get(getPrototypeOf(scope), name, scope);
      start();
      return scope[name];
    };
    const setter = (value) => {
      start();
      set(scope, name, value);
    };
    defineProperty(scope, name, { configurable: true, get: getter, set: setter });
    undo.push(() => {
      if (getOwnPropertyDescriptor(scope, name)?.get !== getter) return;
      if (own) defineProperty(scope, name, own);
      else deleteProperty(scope, name);
    });
  }
}
return tokentrailLink;
})()
//# sourceURL=${PROBE_URL}`;
}

/** The content script for an isolated world of the debugger's own, with a port that runs over `binding`. */
export function contentScript(content: string, binding: string): string {
  return `(() => {
let listener = () => {};
const port = {
  postMessage: (message) => ${binding}(JSON.stringify(message)),
  onMessage: { addListener: (added) => (listener = added) },
  onDisconnect: { addListener() {} },
  disconnect() {},
};
const chrome = { runtime: { connect: () => port } };
${content}
return (message) => listener(message);
})()
//# sourceURL=${PROBE_URL}`;
}
