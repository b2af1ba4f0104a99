import {
  ACCEPT,
  ASK,
  BATCH,
  BURST,
  BUSY,
  CALL,
  DEFER,
  DRAIN,
  GIVE_UP,
  GLOBALS,
  LEAVE,
  OFF,
  OFFER,
  PULL,
  REMIND,
  REOPENED,
} from '../core/relay.js';
import { drain, giveUp } from './drain.js';
import { globalsReporter } from './globals.js';
import { after, observe, onUninstall, uninstall } from './hook.js';
import { listenToWindow } from './hooks/messages.js';
import { bare, cancelEvent, dispatch, listen, stopEvent, unlisten } from './originals.js';
import { connect, pull } from './outbox.js';
import { offerSourceTexts } from './source-text.js';

const PRESENT = 'tokentrail:present';

/** Chromium reuses a frame's window for its first same-origin document, and injects the probe again. */
export function isAlreadyInstalled(): boolean {
  return !dispatch(globalThis, new globalThis.Event(PRESENT, bare({ cancelable: true })));
}

/** Hands the content script a detached element, whichever of the two started first, and reports over it. */
export function linkToContentScript(): void {
  const NativeCustomEvent = globalThis.CustomEvent;
  const NativeMouseEvent = globalThis.MouseEvent;
  const line = document.createElementNS('http://www.w3.org/1999/xhtml', 'span');
  const send = (type: string, detail?: string): void =>
    void dispatch(line, new NativeCustomEvent(type, bare({ detail })));
  const offer = (): void =>
    void dispatch(globalThis, new NativeMouseEvent(OFFER, bare({ relatedTarget: line })));
  const onAsk = (event: Event): void => {
    stopEvent(event);
    offer();
  };
  const onPresent = (event: Event): void => {
    stopEvent(event);
    cancelEvent(event);
  };

  listen(line, ACCEPT, () => {
    // From here on nothing can ask for the element.
    unlisten(globalThis, ASK, onAsk, true);
    connect({
      send: (batch, isBurst) => send(isBurst ? BURST : BATCH, batch),
      defer: (batch) => send(DEFER, batch),
      remind: () => send(REMIND),
      calling: (body) => send(CALL, body),
    });
    // Replies may have been waiting for a reminder that nobody could hear.
    drain();
  });
  listen(line, PULL, pull);
  listen(line, DRAIN, () => drain() && send(BUSY));
  listen(line, GIVE_UP, () => giveUp(false));
  listen(line, LEAVE, () => giveUp(true));
  const reportGlobals = globalsReporter();
  listen(line, GLOBALS, () =>
    observe({ name: 'the global variables', surfaces: ['globals'] }, reportGlobals),
  );
  listen(line, OFF, uninstall);
  listen(globalThis, ASK, onAsk, true);
  listen(globalThis, PRESENT, onPresent, true);
  onUninstall(() => unlisten(globalThis, PRESENT, onPresent, true));

  // document.open() erases every listener of the window, and write() calls it.
  const reopened = (): void => {
    listen(globalThis, PRESENT, onPresent, true);
    listenToWindow();
    offerSourceTexts();
    send(REOPENED);
  };
  for (const name of ['open', 'write', 'writeln']) after('Document', name, reopened);
  offer();
}
