import { TOP_FRAME } from '../core/relay.js';
import { frameMessageSchema, joinParts, type WorkerMessage } from '../core/schema/observation.js';
import { acceptFrame, takeBatch, type FrameLink } from './frame-link.js';
import { auditOfFrame, whenReady } from './registry.js';
import { adoptIfWanted } from './tabs.js';

/** Content scripts call in, because `tabs.sendMessage` cannot reach a tab in a Puppeteer browser context. */
export function onFrameConnect(port: chrome.runtime.Port): void {
  const { tab, origin = 'null', frameId } = port.sender ?? {};
  // The top frame of a page that is prerendered, or in the back/forward cache, has an id other than 0.
  const isTop = frameId === 0 || port.name === TOP_FRAME;
  const post = (message: WorkerMessage): void => port.postMessage(message);
  let link: FrameLink | undefined;
  port.onMessage.addListener(whenReady(joinParts((message) => link?.receive(message))));
  const onGone = whenReady(() => link?.disconnected());
  port.onDisconnect.addListener(() => {
    // A page that enters the back/forward cache closes its port with an error, which Chrome logs unless it is read.
    Reflect.get(chrome.runtime, 'lastError');
    onGone();
  });
  whenReady(() => {
    if (tab && isTop) adoptIfWanted(tab, origin);
    const audit = auditOfFrame(tab?.id);
    if (audit && tab?.id !== undefined) link = acceptFrame(audit, post, { tabId: tab.id, origin, isTop });
    else {
      try {
        post({ type: 'off' });
      } catch {
        // The frame has gone already.
      }
    }
  })();
}

/** The last batches of a frame that is going away. */
export const onPartingMessage = whenReady(
  (input: unknown, { tab, origin = 'null', frameId }: chrome.runtime.MessageSender) => {
    const audit = auditOfFrame(tab?.id);
    const message = frameMessageSchema.safeParse(input).data;
    if (!audit || tab?.id === undefined || message?.type !== 'observations') return;
    takeBatch(audit, message, { tabId: tab.id, origin, isTop: frameId === 0 || message.top === true });
    // It can come after the frame's port has closed, and what it lists has gone with the document.
    audit.take({ type: 'frame-closed', frame: message.relay, time: Date.now() });
  },
);
