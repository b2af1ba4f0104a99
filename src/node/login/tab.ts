import { siteOf } from '../../core/urls.js';
import { unlessAborted } from '../waiting.js';
import {
  act,
  isOfSite,
  ownFrames,
  PICK_EVENT,
  revealClosedRoots,
  type FrameTree,
  type Send,
} from './frames.js';
import type { Actions, Aim } from './in-page/actions.js';
import { openSession, type LibraryPage, type PageSession } from './page.js';
import { Traffic } from './traffic.js';
import type { Part, View } from './view.js';

/** Finding closed shadow roots copies the whole DOM, so it is not done for every look. */
const CLOSED_ROOTS_INTERVAL_MS = 700;
const KEY_CODES = { Backspace: 8, Tab: 9, Enter: 13, Escape: 27 };

/**
 * One tab, driven over the DevTools protocol. That works alike for Puppeteer and Playwright, and keeps what is typed
 * out of their step logs. Once `signal` aborts, nothing more is sent to the page.
 */
export class Tab {
  readonly page: LibraryPage;
  readonly traffic: Traffic;
  readonly #session: PageSession;
  readonly #send: Send;
  readonly #mainFrameId: string;
  #revealedAt = 0;

  static async open(page: LibraryPage, signal: AbortSignal): Promise<Tab> {
    const session = await openSession(page);
    const { frameTree } = await session.send<{ frameTree: FrameTree }>('Page.getFrameTree');
    const tab = new Tab(page, session, frameTree.frame.id, signal);
    await Promise.all([
      session.send('Network.enable'),
      session.send('Page.enable'),
      // A tab in the background would get no focus events and draw no frames.
      session.send('Emulation.setFocusEmulationEnabled', { enabled: true }),
    ]);
    return tab;
  }

  private constructor(page: LibraryPage, session: PageSession, mainFrameId: string, signal: AbortSignal) {
    this.page = page;
    this.traffic = new Traffic(session, mainFrameId);
    this.#session = session;
    this.#mainFrameId = mainFrameId;
    this.#send = async (method, params) => {
      signal.throwIfAborted();
      return unlessAborted(session.send(method, params), signal);
    };
    session.on('Page.domContentEventFired', () => (this.#revealedAt = 0));
  }

  act<Name extends keyof Actions>(
    { frameId }: Part,
    name: Name,
    ...values: Parameters<Actions[Name]>
  ): Promise<ReturnType<Actions[Name]>> {
    return act(this.#send, frameId, name, ...values);
  }

  /** Rejects while the page is being replaced. */
  async view(): Promise<View> {
    if (Date.now() - this.#revealedAt > CLOSED_ROOTS_INTERVAL_MS) {
      await revealClosedRoots(this.#send, this.#mainFrameId).catch(() => undefined);
      this.#revealedAt = Date.now();
    }
    const read = (frameId: string): Promise<View> => act(this.#send, frameId, 'read', frameId);
    const top = await read(this.#mainFrameId);
    if (top.frames.length === 0) return top;
    const { frameTree } = await this.#send<{ frameTree: FrameTree }>('Page.getFrameTree');
    const reads = await Promise.allSettled(ownFrames(frameTree).slice(1).map(read));
    const inner = reads.flatMap((each) => (each.status === 'fulfilled' ? each.value : []));
    // A frame may have gone to another site since the tree was read.
    const views = [top, ...inner.filter(({ url }) => isOfSite(url, siteOf(top.url)))];
    return {
      ...top,
      alerts: views.flatMap((view) => view.alerts),
      fields: views.flatMap((view) => view.fields),
      controls: views.flatMap((view) => view.controls),
    };
  }

  /** The id that a view gives to the element which the library finds for a selector. */
  async pick(selector: string): Promise<string | undefined> {
    await act(this.#send, this.#mainFrameId, 'pickedId');
    const handle = await this.page.$(selector);
    if (!handle) return undefined;
    await handle.evaluate(
      (element, name) => element.dispatchEvent(new Event(name, { composed: true })),
      PICK_EVENT,
    );
    return act(this.#send, this.#mainFrameId, 'pickedId');
  }

  /** Undefined for a part that the mouse is not used on: a hidden one, or one in a frame. */
  async aim(part: Part): Promise<Aim | undefined> {
    return part.isVisible && part.frameId === this.#mainFrameId ? this.act(part, 'aim', part.id) : undefined;
  }

  async moveMouse({ x, y }: Aim): Promise<void> {
    await this.#send('Input.dispatchMouseEvent', { type: 'mouseMoved', x, y });
    this.traffic.touch();
  }

  /** Clicks with the mouse where it can, and else by script. Rejects only if nothing was clicked. */
  async click(part: Part): Promise<void> {
    const first = await this.aim(part);
    if (first && !first.cover) await this.moveMouse(first);
    // Hovering, or an animation, may have moved it.
    const aim = await this.aim(part);
    if (!aim || aim.cover || aim.x !== first?.x || aim.y !== first.y) {
      await this.act(part, 'clickByScript', part.id);
    } else {
      const press = { x: aim.x, y: aim.y, button: 'left', clickCount: 1 };
      await this.#input('Input.dispatchMouseEvent', { ...press, type: 'mousePressed', buttons: 1 });
      await this.#input('Input.dispatchMouseEvent', { ...press, type: 'mouseReleased' });
    }
    this.traffic.touch();
  }

  /** Presses a named key, or the key of one character. */
  async pressKey(key: string): Promise<void> {
    const named = KEY_CODES[key as keyof typeof KEY_CODES] as number | undefined;
    const text = key === 'Enter' ? '\r' : named ? undefined : key;
    const windowsVirtualKeyCode = named ?? (/^[a-z\d ]$/i.test(key) ? key.toUpperCase().charCodeAt(0) : 0);
    const event = { key, windowsVirtualKeyCode, ...(named && { code: key }) };
    await this.#input('Input.dispatchKeyEvent', { ...event, type: text ? 'keyDown' : 'rawKeyDown', text });
    await this.#input('Input.dispatchKeyEvent', { ...event, type: 'keyUp' });
    this.traffic.touch();
  }

  /** Opens a URL, or else reloads the page. */
  async load(url?: string): Promise<void> {
    await (url ? this.#send('Page.navigate', { url }) : this.#send('Page.reload'));
    this.traffic.touch();
  }

  /** A PNG with the fields and secrets blanked. It works after the signal has aborted. */
  async screenshot(secrets: string[]): Promise<Buffer> {
    const send: Send = (method, params) => this.#session.send(method, params);
    const frames = ownFrames((await send<{ frameTree: FrameTree }>('Page.getFrameTree')).frameTree);
    try {
      for (const frameId of frames) await act(send, frameId, 'blank', secrets);
      return Buffer.from((await send<{ data: string }>('Page.captureScreenshot')).data, 'base64');
    } finally {
      await Promise.allSettled(frames.map((frameId) => act(send, frameId, 'unblank')));
    }
  }

  close(): void {
    this.#session.detach().catch(() => undefined);
  }

  /** An event that closes its window is never answered, and has still been delivered. */
  async #input(method: string, params: object): Promise<void> {
    await this.#send(method, params).catch(() => undefined);
  }
}
