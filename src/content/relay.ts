import { MAX_QUEUED_SIZE } from '../core/limits.js';
import { ACCEPT, GLOBALS, LEAVE, OFF, PULL, TOP_FRAME } from '../core/relay.js';
import type { FrameMessage, FrameRequest, Observation, WorkerMessage } from '../core/schema/observation.js';
import { SURFACES, type Surface } from '../core/schema/terms.js';
import { Deferred } from './deferred.js';
import { postInParts } from './parts.js';
import { ProbeLine } from './probe-line.js';

const MESSAGE_SIZE = 1_000_000;
/** A few batches go out unanswered, since a page may close or crash at any moment. A burst then waits. */
const UNANSWERED = 4;
const SMALL_BATCH = 20_000;
const ATTEMPTS = 8;
const RETRY_MS = 50;
const READ_WAIT_MS = 2000;
/** A burst waits for the page to be idle, but not longer than this, and not once this much is queued. */
const IDLE_WAIT_MS = 250;
const MOST_WAITING = 4_000_000;

type Untimed<Each> = Each extends unknown ? Omit<Each, 'time'> : never;

interface RelayEvents {
  request(request: FrameRequest): Promise<void>;
  /** document.open() has erased the window's listeners. */
  reopened(): void;
  /** The page is sending something. `body` is empty unless it is text. */
  calling(body: string): void;
  closed(): void;
}

/** Carries observations to the extension's worker in order, and keeps each batch until it is acknowledged. */
export class Relay {
  closed = false;
  readonly #events: RelayEvents;
  readonly #id = crypto.getRandomValues(new Uint32Array(2)).join('-');
  readonly #deferred = new Deferred((batch) => this.#enqueue(batch));
  readonly #probe = new ProbeLine();
  #sequence = 0;
  #port: chrome.runtime.Port | undefined;
  /** Nothing leaves the frame until the worker has said that its tab is audited, unless the frame may not last. */
  #welcomed = false;
  #failures = 0;
  #queue: string[] = [];
  #queuedSize = 0;
  #unacknowledged: FrameMessage[] = [];
  #onAcknowledged: (() => void)[] = [];
  #awaitsIdle = false;
  #leaving = false;
  #overflowed = false;

  constructor(events: RelayEvents) {
    this.#events = events;
  }

  linkToProbe(): void {
    this.#probe.link({
      linked: () => this.#probe.tell(this.closed ? OFF : ACCEPT),
      batch: (batch, isBurst) => {
        if (isBurst) this.#awaitIdle();
        this.#enqueue(batch);
      },
      deferred: (batch) => {
        this.#deferred.add(batch);
        if (this.#leaving) this.#deferred.release();
      },
      calling: (body) => this.#events.calling(body),
      reopened: () => this.#events.reopened(),
    });
  }

  connect(): void {
    if (this.closed) return;
    this.#leaving = false;
    // A callback popup closes itself before any answer could come.
    this.#welcomed = opener !== null;
    try {
      this.#port?.disconnect();
      this.#port = chrome.runtime.connect({ name: window === top ? TOP_FRAME : '' });
    } catch {
      // The extension has been removed or reloaded.
      return this.close();
    }
    this.#port.onMessage.addListener((message: WorkerMessage) => this.#receive(message));
    this.#port.onDisconnect.addListener(() => {
      // Reading it keeps Chrome from logging it in the page's console.
      Reflect.get(chrome.runtime, 'lastError');
      this.#port = undefined;
      if (this.#leaving) return;
      // Chrome has stopped the extension's worker. Connecting starts it again.
      if (++this.#failures > ATTEMPTS) this.close();
      else if (this.#failures === 1) this.connect();
      else setTimeout(() => this.connect(), RETRY_MS * this.#failures);
    });
    for (const message of this.#unacknowledged) this.#post(message);
  }

  report(observation: Untimed<Observation>): void {
    this.reportJson(JSON.stringify({ ...observation, time: Date.now() }));
  }

  reportJson(observation: string): void {
    // What the probe holds happened earlier.
    this.#probe.tell(PULL);
    this.#enqueue(`${observation},`);
  }

  /** For what the worker should know before the page's next request, however far behind it is. */
  reportAtOnce(observation: Untimed<Observation>): void {
    this.report(observation);
    while (this.#welcomed && this.#queue.length > 0) this.#sendBatch();
  }

  /** Only the probe can see the page's global variables. */
  askForGlobals(): void {
    this.#probe.tell(GLOBALS);
  }

  reportGap(surface: Surface, reason: string): void {
    this.report({ type: 'gap', surface, reason });
  }

  /** Says that a sweep has been through all of a surface, or that this frame has no such place. */
  reportSwept(surface: Surface): void {
    this.report({ type: 'covered', sensor: 'sweep', surfaces: [surface] });
  }

  /** A page can tamper with a same-origin frame's window before the probe starts there. */
  reportMissingProbe(): void {
    if (this.#probe.isLinked) return;
    for (const surface of SURFACES)
      this.reportGap(
        surface,
        `TokenTrail could not watch the scripts in a frame of ${origin}, and only scanned what they stored.`,
      );
  }

  /** Holds a sweep back while the worker is behind. */
  async hasRoom(): Promise<void> {
    while (!this.closed && this.#queuedSize > MESSAGE_SIZE)
      await new Promise<void>((resolve) => this.#onAcknowledged.push(resolve));
  }

  /** Sends all that the probe has seen, also what it was still reading. */
  async drain(): Promise<void> {
    const deadline = Date.now() + READ_WAIT_MS;
    for (;;) {
      const isBusy = this.#probe.drain(Date.now() > deadline);
      this.#sendAll();
      if (!isBusy) return;
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  }

  /** The document is going away, so there is no time to wait for acknowledgements. */
  leave(): void {
    this.#leaving = true;
    this.#probe.tell(LEAVE);
    this.#sendAll();
    // Chrome closes the port of a page on its way into the back/forward cache, but still takes single messages.
    for (const message of this.#unacknowledged.splice(0)) void this.#sendAlone(message);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.#queue = [];
    this.#unacknowledged = [];
    this.#probe.tell(OFF);
    this.#port?.disconnect();
    for (const resume of this.#onAcknowledged.splice(0)) resume();
    this.#events.closed();
  }

  #receive(message: WorkerMessage): void {
    if (message.type === 'off') return this.close();
    if (message.type === 'ask') {
      const reply = (done: boolean): void => this.#post({ type: 'reply', id: message.id, done });
      return void this.#events.request(message.request).then(
        () => reply(true),
        () => reply(false),
      );
    }
    if (message.type === 'ack') this.#unacknowledged.shift();
    this.#welcomed = true;
    this.#failures = 0;
    this.#probe.tell(PULL);
    this.#sendNext();
    for (const resume of this.#onAcknowledged.splice(0)) resume();
  }

  #enqueue(batch: string): void {
    if (this.closed) return;
    if (this.#queuedSize + batch.length > MAX_QUEUED_SIZE) return this.#overflow();
    this.#queue.push(batch);
    this.#queuedSize += batch.length;
    // The probe is inside its own flush, so it is pulled only afterwards.
    if (this.#leaving) queueMicrotask(() => this.#leaving && this.leave());
    else this.#sendNext();
  }

  #overflow(): void {
    if (this.#overflowed) return;
    this.#overflowed = true;
    const reason = `${origin} produced events faster than they could be searched, and some were skipped.`;
    for (const surface of SURFACES)
      this.#queue.push(`${JSON.stringify({ type: 'gap', time: Date.now(), surface, reason })},`);
  }

  /** Sending and searching a burst would take the processor from the page that is still working through it. */
  #awaitIdle(): void {
    // A hidden page is given idle time only rarely.
    if (this.#awaitsIdle || document.hidden) return;
    this.#awaitsIdle = true;
    const resume = (): void => {
      this.#probe.tell(PULL);
      this.#awaitsIdle = false;
      if (!this.#welcomed || this.#unacknowledged.length > 0) return;
      // Piece by piece, so that the worker searches one while the next is on its way.
      while (this.#queue.length > 0) this.#sendBatch(SMALL_BATCH);
    };
    requestIdleCallback(resume, { timeout: IDLE_WAIT_MS });
  }

  #sendNext(): void {
    if (this.#awaitsIdle && this.#queuedSize < MOST_WAITING) return;
    const isSmall = this.#unacknowledged.length < UNANSWERED && this.#queuedSize < SMALL_BATCH;
    if (!this.#welcomed || this.#queue.length === 0 || !(isSmall || this.#unacknowledged.length === 0))
      return;
    this.#sendBatch();
    if (isSmall) this.#probe.tell(PULL);
  }

  #sendAll(): void {
    this.#deferred.release();
    while (this.#queue.length > 0) this.#sendBatch();
  }

  #sendBatch(size = MESSAGE_SIZE): void {
    let batch = '';
    while (this.#queue.length > 0 && batch.length < size) batch += this.#queue.shift();
    this.#queuedSize = Math.max(0, this.#queuedSize - batch.length);
    const message: FrameMessage = {
      type: 'observations',
      relay: this.#id,
      sequence: ++this.#sequence,
      url: location.href,
      top: window === top,
      batch,
    };
    this.#unacknowledged.push(message);
    if (!this.#leaving) this.#post(message);
  }

  async #sendAlone(message: FrameMessage): Promise<void> {
    try {
      await chrome.runtime.sendMessage(message);
    } catch {
      // Where the debugger brought this script in, or the message is too large, the port is all there is.
      this.#post(message);
    }
  }

  #post(message: FrameMessage): void {
    try {
      if (this.#port) postInParts(this.#port, message);
    } catch {
      // The port has just closed. A batch is sent again on the next one.
    }
  }
}
