import type { BrowserCookie } from '../core/cookies/set-cookie.js';
import type { Take } from '../core/engine/events.js';
import type { Facts } from '../core/facts.js';
import { keyOf } from '../core/collections.js';
import type { FrameRequest, StoreLocation } from '../core/schema/observation.js';
import { SURFACES } from '../core/schema/terms.js';
import { originOf } from '../core/urls.js';
import type { FrameLink } from './frame-link.js';
import { Job } from './timing.js';

/** A frame that is paused, or stuck in a loop or a dialog, cannot answer. */
const ANSWER_MS = 4000;
const SWEEP_MS = 180_000;
const MOST_ROUNDS = 3;

interface SweeperHost {
  facts: Facts;
  take: Take;
  frames: Set<FrameLink>;
  tabIds(): number[];
  readJar(origins: string[]): Promise<BrowserCookie[] | undefined>;
}

/** Asks the audit's frames what they have stored. An event starts it, never a timer. */
export class Sweeper {
  /** False in a browser context with no debugger; `document.cookie` then stands in for the jar. */
  jarIsReadable = true;
  readonly #host: SweeperHost;
  readonly #stores = new Map<string, { origin: string; store: StoreLocation }>();
  /** Origins whose databases and caches have been swept since a sweep of all origins was last asked for. */
  readonly #sweptOrigins = new Set<string>();
  readonly #flat = new Job(() => this.#sweepFlat(), { delayMs: 20, restFactor: 2 });
  readonly #deep = new Job(() => this.#sweepDeep(), { delayMs: 30, restFactor: 4 });
  readonly #cookies = new Job(() => this.#readCookies(), { delayMs: 30, restFactor: 2 });
  #causes = 0;

  constructor(host: SweeperHost) {
    this.#host = host;
  }

  /** `flat`: quick stores such as localStorage. `new`: also the databases and caches of origins not swept yet. */
  request(depth: 'flat' | 'new' | 'all'): void {
    this.#causes++;
    this.#flat.request();
    this.#cookies.request();
    if (depth === 'all') this.#sweptOrigins.clear();
    if (depth !== 'flat') this.#deep.request();
  }

  requestStore(origin: string, store: StoreLocation): void {
    this.#causes++;
    this.#stores.set(keyOf(origin, store.surface, store.location), { origin, store });
    this.#deep.request();
  }

  requestCookies(): void {
    this.#cookies.request();
  }

  /** Collects what the probes have not sent yet. Returns the frames that did not answer. */
  async flush(): Promise<FrameLink[]> {
    const frames = [...this.#host.frames];
    const answers = await Promise.all(frames.map((frame) => frame.ask({ type: 'flush' }, ANSWER_MS)));
    return frames.filter((_, index) => !answers[index]);
  }

  /** Sweeps everything now. It repeats, because a token learned in one store may also be in one that was read earlier. */
  async sweepAll(): Promise<void> {
    this.request('all');
    for (let round = 0, causes = -1; round < MOST_ROUNDS && causes !== this.#causes; round++) {
      causes = this.#causes;
      await this.#cookies.finish();
      await Promise.all([this.#flat.finish(), this.#deep.finish()]);
    }
  }

  /** Notes the frames that are still there and did not answer, and the tabs that have no frame to ask. */
  async noteSilent(silent: FrameLink[]): Promise<void> {
    const tabIds = this.#host.tabIds();
    const isLinked = (tabId: number): boolean =>
      [...this.#host.frames].some((frame) => frame.tabId === tabId && frame.isTop);
    const tabs = tabIds.every(isLinked) ? [] : await chrome.tabs.query({});
    const unlinked = tabs.filter(
      ({ id = -1, url = '', status }) =>
        tabIds.includes(id) && !isLinked(id) && url.startsWith('http') && status !== 'loading',
    );
    const origins = new Set([
      ...silent.filter((frame) => this.#host.frames.has(frame)).map(({ origin }) => origin),
      ...unlinked.map(({ url = '' }) => originOf(url)),
    ]);
    if (origins.size === 0) return this.#host.take({ type: 'gap-closed', key: 'silent' });
    const reason = `A page of ${[...origins].join(', ')} could not be scanned: it has crashed, is paused, did not load, or is closed to extensions.`;
    this.#host.take({ type: 'gap', surfaces: SURFACES, reason, key: 'silent' });
  }

  stop(): void {
    for (const job of [this.#flat, this.#deep, this.#cookies]) job.cancel();
    for (const frame of this.#host.frames) frame.close();
  }

  /** Top frames first: a frame inside another site has stores of its own. */
  #webFrames(): FrameLink[] {
    return [...this.#host.frames]
      .filter(({ origin }) => origin.startsWith('http'))
      .sort((a, b) => Number(b.isTop) - Number(a.isTop));
  }

  /** Frames of one origin share their stores, so only one of them is asked. */
  async #askOnce(frames: FrameLink[], request: FrameRequest): Promise<boolean> {
    for (const frame of frames) {
      if ((await frame.ask({ type: 'flush' }, ANSWER_MS)) && (await frame.ask(request, SWEEP_MS)))
        return true;
    }
    return false;
  }

  async #sweepFlat(): Promise<void> {
    await Promise.all([...this.#host.frames].map((frame) => frame.ask({ type: 'sweep' }, ANSWER_MS)));
  }

  async #sweepDeep(): Promise<void> {
    const stores = [...this.#stores.values()];
    this.#stores.clear();
    const frames = this.#webFrames();
    const perOrigin = [...new Set(frames.map(({ origin }) => origin))].map(async (origin) => {
      const own = frames.filter((frame) => frame.origin === origin);
      if (!this.#sweptOrigins.has(origin)) {
        this.#sweptOrigins.add(origin);
        if (!(await this.#askOnce(own, { type: 'sweep-stores' }))) this.#sweptOrigins.delete(origin);
        return;
      }
      for (const each of stores)
        if (each.origin === origin) await this.#askOnce(own, { type: 'sweep-stores', store: each.store });
    });
    await Promise.all(perOrigin);
  }

  async #readCookies(): Promise<void> {
    const { facts } = this.#host;
    const time = Date.now();
    const origins = [
      ...facts.appOrigins,
      ...facts.frameOrigins,
      ...Object.values(facts.cookies).map(({ origin }) => origin),
    ];
    const cookies = await this.#host.readJar(origins).catch(() => undefined);
    this.jarIsReadable = cookies !== undefined;
    if (cookies) this.#host.take({ type: 'jar', cookies, time });
  }
}
