import type { Take } from '../core/engine/events.js';
import type { Source } from '../core/facts.js';
import {
  frameMessageSchema,
  type FrameMessage,
  type FrameRequest,
  type WorkerMessage,
} from '../core/schema/observation.js';
import { within } from './timing.js';

/** The origin and the tab come from the browser, never from a message. */
export interface FrameIdentity {
  tabId: number;
  origin: string;
  isTop: boolean;
}

export interface FrameLink extends FrameIdentity {
  since: number;
  /** Whether the frame did what was asked, in time. */
  ask(request: FrameRequest, ms: number): Promise<boolean>;
  receive(message: unknown): void;
  disconnected(): void;
  close(): void;
}

/** What a frame needs of its audit. */
interface FrameHost {
  isStopped: boolean;
  frames: Set<FrameLink>;
  sweeper: { request(depth: 'new'): void };
  take: Take;
  ingest(batch: string, source: Source): void;
  persisted(): Promise<void>;
}

const MOST_RELAYS = 1000;
/** The newest batch taken from each content script. */
const sequences = new Map<string, number>();

export function takeBatch(
  audit: FrameHost,
  message: FrameMessage & { type: 'observations' },
  { tabId, origin, isTop }: FrameIdentity,
): void {
  const { relay, sequence, batch, url } = message;
  if (sequence <= (sequences.get(relay) ?? 0)) return;
  sequences.delete(relay);
  sequences.set(relay, sequence);
  if (sequences.size > MOST_RELAYS) sequences.delete(sequences.keys().next().value as string);
  audit.ingest(batch, { origin, url, tabId, frame: relay, isTopFrame: isTop });
}

/** Joins a frame's content script to an audit. `post` may throw once the frame has gone. */
export function acceptFrame(
  audit: FrameHost,
  post: (message: WorkerMessage) => void,
  identity: FrameIdentity,
): FrameLink {
  const { origin } = identity;
  const asked = new Map<string, (done: boolean) => void>();
  let frame: string | undefined;
  let acknowledged = Promise.resolve();
  const tell = (message: WorkerMessage): void => {
    try {
      post(message);
    } catch {
      link.disconnected();
    }
  };
  const link: FrameLink = {
    ...identity,
    since: Date.now(),
    async ask(request, ms) {
      const id = crypto.randomUUID();
      const reply = new Promise<boolean>((resolve) => asked.set(id, resolve));
      tell({ type: 'ask', id, request });
      const done = await within(ms, reply);
      asked.delete(id);
      return done === true;
    },
    receive(input) {
      const message = frameMessageSchema.safeParse(input).data;
      if (message?.type === 'reply') return asked.get(message.id)?.(message.done);
      if (!message) return;
      frame = message.relay;
      takeBatch(audit, message, identity);
      // The content script drops a batch once it is acknowledged, so acknowledge only after the batch is saved.
      acknowledged = acknowledged.then(() => audit.persisted()).then(() => tell({ type: 'ack' }));
    },
    disconnected() {
      if (audit.frames.delete(link) && frame && !audit.isStopped)
        audit.take({ type: 'frame-closed', frame, time: Date.now() });
      for (const resolve of asked.values()) resolve(false);
    },
    close() {
      tell({ type: 'off' });
      link.disconnected();
    },
  };
  audit.frames.add(link);
  if (origin.startsWith('http')) {
    audit.take({ type: 'frame', origin });
    audit.sweeper.request('new');
  }
  tell({ type: 'welcome' });
  return link;
}
