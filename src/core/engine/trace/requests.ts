import { fromBase64 } from '../../decode/bytes.js';
import type { Body, Via } from '../../facts.js';
import { originOf, withoutQuery } from '../../urls.js';
import type { Exchange } from '../exchange.js';
import { partsOf, splitHint } from './addresses.js';
import { readField, readHeader, readPath } from './intent.js';
import { requestRoute } from './routes.js';
import type { Sighting } from './sightings.js';
import type { Tracer } from './tracer.js';

/** Searches the parts of a request. */

/** Headers that a page cannot set. */
const BROWSER_HEADER =
  /^(?:accept-encoding$|sec-(?!websocket-protocol)|user-agent$|content-length$|origin$|host$|connection$|upgrade|access-control-)/;
/** Public keys and proofs, which are searched for known tokens only. */
const PUBLIC_HEADER = /^(?:apikey|dpop|if-.*)$/;

function sightingOf(exchange: Exchange, via: Via, again = false): Sighting {
  const { url, initiator = originOf(url), time } = exchange;
  return { route: requestRoute(url, initiator, via), time, again, exchange, place: withoutQuery(url) };
}

export function valueOf({ text, form, bytes = '' }: Body): unknown {
  return text ?? form ?? fromBase64(bytes);
}

export function readAddress(tracer: Tracer, exchange: Exchange): void {
  readPath(exchange);
  const onField = (name: string, value: unknown): void => readField(exchange, name, value, false);
  for (const { via, text, name } of partsOf(exchange.url))
    tracer.trace(text, sightingOf(exchange, via), { name, onField });
}

/** `again`: the same body has been searched without its request. */
export function readBody(tracer: Tracer, exchange: Exchange, body: Body, again: boolean): void {
  const { learner } = tracer;
  const { text, form, bytes } = body;
  const isHint = ([name]: [string, string]): boolean => name === 'id_token_hint';
  const { rest, hint } =
    text === undefined
      ? { rest: form?.filter((field) => !isHint(field)) ?? valueOf(body), hint: form?.find(isHint)?.[1] }
      : splitHint(text);
  let granted: string | undefined;
  const onField = (name: string, value: unknown): void => {
    readField(exchange, name, value, true);
    if (typeof value === 'string' && learner.vocabulary.meaningOf(name).stated === 'refresh') granted = value;
  };
  tracer.trace(rest, sightingOf(exchange, 'body', again), { onField });
  if (hint) tracer.trace(hint, sightingOf(exchange, 'hint', again), { name: 'id_token' });
  if (exchange.isRefreshGrant && granted) learner.weigh({ type: 'refresh-grant', exchange, value: granted });
  // A large upload is of no further use, and would stay in memory.
  exchange.body = (text ?? bytes ?? form?.join() ?? '').length > 65_536 ? undefined : body;
}

export function readHeaders(tracer: Tracer, exchange: Exchange): void {
  const wasInReply = (value: string): boolean => tracer.wasInReply(value);
  for (const [name, value] of exchange.requestHeaders) {
    if (BROWSER_HEADER.test(name)) continue;
    if (name === 'referer') {
      const sighting = { ...sightingOf(exchange, 'referer'), referer: value };
      for (const { via, text } of partsOf(value)) if (via !== 'hint') tracer.trace(text, sighting);
      continue;
    }
    readHeader(exchange, name, value);
    tracer.learner.ledger.beginValue('request', withoutQuery(exchange.url));
    const tokens = tracer.learner.weigh({ type: 'request-header', exchange, name, value, wasInReply });
    const via = tokens.length > 0 || name === 'authorization' ? 'authorization' : 'header';
    if (name === 'cookie') tracer.trace(value, sightingOf(exchange, 'cookie'), { recognise: false });
    else tracer.trace(value, sightingOf(exchange, via), { name, recognise: !PUBLIC_HEADER.test(name) });
  }
}
