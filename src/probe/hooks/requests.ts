import { after, around, observe, onUninstall } from '../hook.js';
import {
  absoluteUrl,
  dataOf,
  getter,
  isPage,
  listen,
  method,
  Notes,
  now,
  ownOrigin,
  textOf,
  unlisten,
  withoutQuery,
} from '../originals.js';
import { announceCall, emit, emitCallLater, emitGap, field } from '../outbox.js';
import { captureBody, hasFile, isShownToListeners, type Body } from '../request-body.js';
import { stackFor } from '../stack.js';
import { urlOf } from '../url-of.js';
import { bodyOfRequest, initOf, isRequest, watchRequestObjects } from './request-objects.js';

// The network sensor sees the requests. The probe adds their call sites, and the bodies that it cannot read.

const requestMethod = getter<string>('Request', 'method');
const formAction = getter<string>('HTMLFormElement', 'action');
const navigationForm = getter<FormData | null>('NavigateEvent', 'formData');
const navigationTarget = getter('NavigateEvent', 'destination');
const destinationUrl = getter<string>('NavigationDestination', 'url');
const toUpperCase = method<string>('String', 'toUpperCase');

interface Target {
  /** Undefined if it was given as an object that the probe cannot convert, and empty if it is not valid. */
  url: string | undefined;
  verb: string;
}

const opened = new Notes<Target>();

const verbOf = (given: unknown): string => toUpperCase(textOf(given) ?? '');

function reportBody({ url, verb }: Target, body: Body, stack: string, time: number): void {
  if (url === undefined) {
    const reason = `A request body from ${ownOrigin} was not searched: its address was given as an object.`;
    return emitGap('request', reason);
  }
  const fields = field('url', url) + field('method', verb);
  body({ surface: 'request', place: withoutQuery(url), fields, stack, time });
}

/** `given` is the body as the app passed it, and `carried` that of its Request. */
function reportCall(target: Target, time: number, given?: unknown, carried?: Body): void {
  const { url, verb } = target;
  if (url === '') return;
  announceCall(given);
  const isGiven = given !== undefined && given !== null;
  if (verb === 'GET' || verb === 'HEAD' || !(isGiven || carried))
    return url === undefined ? undefined : emitCallLater('call', field('url', url), time);
  const stack = stackFor(url ?? '', time);
  if (url !== undefined) emit('call', field('url', url), stack, time);
  const body = isGiven ? !isShownToListeners(verb, given) && captureBody(given) : carried;
  if (body) reportBody(target, body, stack, time);
}

function onFetch(_: unknown, args: unknown[]): () => void {
  const time = now();
  const input = dataOf(args, 0);
  const init = initOf(args);
  const url = urlOf(input);
  const request = url && isRequest(input) ? input : undefined;
  const carried = request && bodyOfRequest(request);
  return () => {
    const usual = request ? requestMethod(request) : 'GET';
    reportCall({ url, verb: verbOf(init.method ?? usual) }, time, init.body, carried);
  };
}

/** The files of a form that the browser itself submits. */
function onNavigate(event: Event): void {
  const form = navigationForm(event);
  if (!form || !hasFile(form)) return;
  reportBody({ url: destinationUrl(navigationTarget(event)), verb: 'POST' }, captureBody(form), '', now());
}

function watchForms(): void {
  around('HTMLFormElement', 'submit', (form) => reportCall({ url: formAction(form), verb: 'GET' }, now()));
  const { navigation } = globalThis as { navigation?: unknown };
  // A script that ran earlier may have a `navigation` of its own.
  if (!('NavigateEvent' in globalThis && navigation instanceof EventTarget)) return;
  const listener = (event: Event): void =>
    observe({ name: 'a form', surfaces: ['request'] }, onNavigate, event);
  listen(navigation, 'navigate', listener);
  onUninstall(() => unlisten(navigation, 'navigate', listener));
}

function onImageSource(_: unknown, args: unknown[]): void {
  const source = textOf(args[0]) ?? '';
  // Pages set thousands of sources; only a long one can hold a token and an address.
  const url = source.length > 24 && source.length < 16_384 && absoluteUrl(source);
  if (url) emitCallLater('call', field('url', url), now());
}

export function watchRequests(): void {
  watchRequestObjects();
  around(globalThis, 'fetch', onFetch);
  around(globalThis, 'fetchLater', onFetch);
  after('XMLHttpRequest', 'open', (request, args) =>
    opened.set(request, { url: urlOf(args[1]), verb: verbOf(args[0]) }),
  );
  // Before the call, because a synchronous request has its answer by the end of it.
  around('XMLHttpRequest', 'send', (request, args) => {
    const target = opened.get(request);
    if (target) reportCall(target, now(), dataOf(args, 0));
  });
  around('Navigator', 'sendBeacon', (_, args) =>
    reportCall({ url: urlOf(args[0]), verb: 'POST' }, now(), dataOf(args, 1)),
  );
  after('HTMLImageElement', 'src', onImageSource, 'set');
  if (isPage) watchForms();
}
