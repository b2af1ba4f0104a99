import * as z from 'zod';
import { SENSORS, SURFACES } from './surfaces.js';

/** What the probe and the content script report. A page can influence all of it, so it is validated. */

const base = z.object({ time: z.number(), stack: z.string().optional() });
const area = z.enum(['localStorage', 'sessionStorage']);
const store = z.enum(['indexedDB', 'cacheStorage']);
const value = z.unknown();
const text = z.string();
/** One message, or a `series` of them. */
const messages = base.extend({ value: value.optional(), series: z.array(value).optional() });

export const observationSchema = z.discriminatedUnion('type', [
  base.extend({ type: z.literal('set'), surface: area, key: text, value: text }),
  /** Without a key, the whole area was cleared. */
  base.extend({ type: z.literal('remove'), surface: area, key: text.optional() }),
  base.extend({ type: z.literal('area'), surface: area, entries: z.array(z.tuple([text, text])) }),
  /** `value` is a list of [key, record] pairs. `location` is "database/store", or a cache's name. */
  base.extend({ type: z.enum(['put', 'read', 'records']), surface: store, location: text, value }),
  /** Something was written or deleted at or below `location`. */
  base.extend({ type: z.literal('changed'), surface: store, location: text }),
  /** Brackets the `records` of one location, or of the whole surface. */
  base.extend({ type: z.enum(['sweep-start', 'sweep-end']), surface: store, location: text.optional() }),
  base.extend({ type: z.literal('cookie'), line: text }),
  base.extend({ type: z.literal('cookies'), header: text }),
  messages.extend({ type: z.enum(['broadcast', 'broadcast-received']), location: text }),
  /** Sent by window or port. `target` is the target origin of a window message. */
  messages.extend({ type: z.literal('post'), target: text.optional(), peer: text.optional() }),
  messages.extend({
    type: z.literal('post-received'),
    via: z.enum(['window', 'port', 'self', 'upward']),
    peer: text,
  }),
  /** Many cross-origin calls in a row, and whether they had "*" or other target origins. */
  base.extend({ type: z.literal('post-burst'), wildcard: z.boolean(), other: z.boolean() }),
  /** A request's call site. */
  base.extend({ type: z.literal('call'), url: text }),
  /**
   * A whole body that the request listeners may not get, once for each call. `time` is that of the call.
   * It is exact `text`, the fields of a multipart `form`, or else `bytes` in base64.
   */
  base.extend({
    type: z.literal('request-body'),
    url: text,
    method: text,
    text: text.optional(),
    form: z.array(z.tuple([text, text])).optional(),
    bytes: text.optional(),
  }),
  messages.extend({ type: z.enum(['socket-sent', 'socket-received']), url: text }),
  /** What a password or one-time-code field holds. `username` is from the field that goes with it. */
  base.extend({
    type: z.literal('typed'),
    field: z.enum(['password', 'code']),
    value: text,
    username: text.optional(),
  }),
  /** Whether the document shows a form to log in with. Sent when that changes. */
  base.extend({ type: z.literal('login-form'), shown: z.boolean() }),
  base.extend({ type: z.literal('logout-pressed') }),
  /** All that a surface holds now, as [location, value]. With `more`, the next one goes on with the same list. */
  base.extend({
    type: z.literal('snapshot'),
    surface: z.enum(SURFACES),
    entries: z.array(z.tuple([text, value])),
    more: z.boolean().optional(),
  }),
  /** A sensor's word that it is at work on these surfaces. */
  base.extend({ type: z.literal('covered'), sensor: z.enum(SENSORS), surfaces: z.array(z.enum(SURFACES)) }),
  /** A body that was read as a stream comes as base64 `chunks`. */
  base.extend({
    type: z.literal('response'),
    url: text,
    value: value.optional(),
    chunks: z.array(text).optional(),
  }),
  base.extend({ type: z.literal('history'), url: text, value }),
  base.extend({ type: z.literal('console'), location: text, value }),
  base.extend({ type: z.literal('cipher'), head: text, reachable: z.boolean(), value }),
  /** The inline scripts, meta tags and hidden fields of a loaded document. */
  base.extend({
    type: z.literal('document'),
    scripts: z.array(text),
    fields: z.array(text),
    /** Attributes as the server sent them, as [name, value]. */
    attributes: z.array(z.tuple([text, text])).optional(),
    policy: text.optional(),
  }),
  base.extend({ type: z.literal('register'), url: text }),
  base.extend({ type: z.literal('shared-worker'), url: text }),
  base.extend({ type: z.literal('worker-started') }),
  base.extend({ type: z.literal('worker-import'), url: text }),
  base.extend({ type: z.literal('worker-handles-fetch') }),
  base.extend({
    type: z.literal('registrations'),
    workers: z.array(z.object({ url: text, scope: text, state: text })),
    controller: text.optional(),
  }),
  base.extend({ type: z.literal('gap'), surface: z.enum(SURFACES), reason: text }),
]);

export type Observation = z.infer<typeof observationSchema>;
export type ObservationOf<Type extends Observation['type']> = Observation & { type: Type };

export const frameMessageSchema = z.discriminatedUnion('type', [
  /** `batch` holds observations, each a JSON object followed by a comma. It may come twice, with one `sequence`. */
  z.object({
    type: z.literal('observations'),
    relay: text,
    sequence: z.number(),
    url: text,
    batch: text,
    /** Whether the frame is the top one of its page. */
    top: z.boolean().optional(),
  }),
  z.object({ type: z.literal('reply'), id: text, done: z.boolean() }),
]);

export type FrameMessage = z.infer<typeof frameMessageSchema>;

const partSchema = z.object({ type: z.literal('part'), text });

/** Wraps the receiver of one port, so that a batch that came in parts reaches it whole. */
export function joinParts(receive: (message: unknown) => void): (message: unknown) => void {
  let head = '';
  return (input) => {
    const part = partSchema.safeParse(input).data;
    if (part) return void (head += part.text);
    const last = head ? frameMessageSchema.safeParse(input).data : undefined;
    const message = last?.type === 'observations' ? { ...last, batch: head + last.batch } : input;
    head = '';
    receive(message);
  };
}

/** From the extension's worker to a content script. `ack` answers a batch. */
export type WorkerMessage =
  { type: 'welcome' | 'ack' | 'off' } | { type: 'ask'; id: string; request: FrameRequest };

export interface StoreLocation {
  surface: 'indexedDB' | 'cacheStorage';
  location: string;
}

/** What the worker asks of a content script. `sweep-stores` covers every database and cache, or one `store`. */
export type FrameRequest =
  { type: 'flush' } | { type: 'sweep' } | { type: 'sweep-stores'; store?: StoreLocation };

export function readBatch(batch: string): { observations: Observation[]; malformed: boolean } {
  let items: unknown[];
  try {
    items = JSON.parse(`[${batch.slice(0, -1)}]`) as unknown[];
  } catch {
    return { observations: [], malformed: true };
  }
  const observations = items.flatMap((item) => observationSchema.safeParse(item).data ?? []);
  return { observations, malformed: observations.length < items.length };
}
