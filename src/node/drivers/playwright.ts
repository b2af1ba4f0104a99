import { EventEmitter } from 'node:events';
import type { Browser, CDPSession } from 'playwright-core';
import type { Driver, Session } from './driver.js';

interface Message {
  id?: number;
  method?: string;
  result?: unknown;
  error?: { message: string };
}

interface Instrumented {
  _wrapApiCall?<Result>(work: () => Promise<Result>, options: { internal: true }): Promise<Result>;
}

/**
 * Keeps calls out of Playwright's traces and test steps, which would save their arguments to disk.
 * Playwright has no public way to do that.
 */
export function untraced<Result>(owner: object, work: () => Promise<Result>): Promise<Result> {
  return (owner as Instrumented)._wrapApiCall?.(work, { internal: true }) ?? work();
}

/** Playwright opens sessions to pages only, so messages to a worker travel inside the browser's session. */
async function attachNested(parent: CDPSession, targetId: string): Promise<Session> {
  const { sessionId } = await parent.send('Target.attachToTarget', { targetId, flatten: false });
  const events = new EventEmitter();
  const waiting = new Map<number, (message: Message) => void>();
  let lastId = 0;

  const onMessage = (event: { sessionId: string; message: string }): void => {
    if (event.sessionId !== sessionId) return;
    const message = JSON.parse(event.message) as Message;
    if (message.id !== undefined) waiting.get(message.id)?.(message);
    else if (message.method) events.emit(message.method);
  };
  const onDetached = (event: { sessionId: string }): void => {
    if (event.sessionId !== sessionId) return;
    parent.off('Target.receivedMessageFromTarget', onMessage).off('Target.detachedFromTarget', onDetached);
    for (const settle of waiting.values()) settle({ error: { message: 'The target closed.' } });
  };
  parent.on('Target.receivedMessageFromTarget', onMessage).on('Target.detachedFromTarget', onDetached);

  return {
    send: (method, params) =>
      new Promise((resolve, reject) => {
        const id = ++lastId;
        const settle = ({ result, error }: Message): void => {
          waiting.delete(id);
          if (error) reject(new Error(error.message));
          else resolve(result as never);
        };
        waiting.set(id, settle);
        const message = JSON.stringify({ id, method, params });
        untraced(parent, () => parent.send('Target.sendMessageToTarget', { sessionId, message })).catch(
          (error: Error) => settle({ error }),
        );
      }),
    on: (event, listener) => void events.on(event, listener),
    detach: () => untraced(parent, () => parent.send('Target.detachFromTarget', { sessionId })),
  };
}

export function playwrightDriver(browser: Browser): Driver {
  let opening: Promise<CDPSession> | undefined;
  const root = (): Promise<CDPSession> => (opening ??= browser.newBrowserCDPSession());
  return {
    browser,
    launchAdvice:
      "{ channel: 'chromium', ignoreDefaultArgs: ['--disable-extensions'], args: ['--enable-unsafe-extension-debugging'] }",
    isConnected: () => browser.isConnected(),
    onDisconnect: (listener) => void browser.once('disconnected', listener),
    send: (method, params) =>
      untraced(browser, async () => (await root()).send(method as never, params as never)),
    attach: (targetId) => untraced(browser, async () => attachNested(await root(), targetId)),
  };
}
