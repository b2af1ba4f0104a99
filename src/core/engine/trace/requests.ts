import { fromBase64 } from '../../decode/bytes.js';
import type { Body, Via } from '../../facts.js';
import { isPasswordName } from '../../tokens/names.js';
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

const MOST_LOGIN_FIELDS = 50;

function sightingOf(exchange: Exchange, via: Via, again = false): Sighting {
  const { url, initiator = originOf(url), time } = exchange;
  return {
    route: { ...requestRoute(url, initiator, via), worker: exchange.worker },
    time,
    again,
    exchange,
    place: withoutQuery(url),
  };
}

export function valueOf({ text, form, bytes = '' }: Body): unknown {
  return text ?? form ?? fromBase64(bytes);
}

export function readAddress(tracer: Tracer, exchange: Exchange): void {
  readPath(exchange);
  const { url, time, resource, previous } = exchange;
  tracer.learner.ledger.beginValue('url', withoutQuery(url));
  if (resource === 'main_frame' && !previous && exchange.method === 'GET')
    tracer.learner.weigh({ type: 'link', url, time });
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
  const fields: [string, string][] = [];
  const onField = (name: string, value: unknown): void => {
    readField(exchange, name, value, true);
    if (typeof value === 'string' && fields.length < MOST_LOGIN_FIELDS) fields.push([name, value]);
    if (typeof value === 'string' && learner.vocabulary.meaningOf(name).stated === 'refresh') granted = value;
  };
  tracer.trace(rest, sightingOf(exchange, exchange.resource === 'websocket' ? 'socket' : 'body', again), {
    onField,
  });
  if (hint) tracer.trace(hint, sightingOf(exchange, 'hint', again), { name: 'id_token' });
  if (exchange.isRefreshGrant && granted) learner.weigh({ type: 'refresh-grant', exchange, value: granted });
  if (exchange.isLogin) readPassword(tracer, exchange, fields);
  // A large upload is of no further use, and would stay in memory.
  exchange.body = (text ?? bytes ?? form?.join() ?? '').length > 65_536 ? undefined : body;
}

/** For a password that no field was seen to hold, as when a script logs in. */
function readPassword(tracer: Tracer, exchange: Exchange, fields: [string, string][]): void {
  for (const [name, value] of fields.filter((field) => isPasswordName(field[0]))) {
    exchange.hasPassword = true;
    // A label, as in a page's translations.
    if (/^\D*pass ?word\D*$/i.test(value)) continue;
    const username = fields.find((other) => !isPasswordName(other[0]) && other[1].includes(value))?.[1];
    tracer.learnPassword(value, username, exchange.time, `The app sent it as "${name}" to log in.`);
  }
}

/** Hands the learner a request as a whole. It needs the headers, and the body if there is one. */
export function weighRequest(tracer: Tracer, exchange: Exchange): void {
  const sourceOf = (value: string): string | undefined => tracer.replyWith(value)?.route.peer;
  tracer.learner.ledger.beginValue('request', withoutQuery(exchange.url));
  tracer.learner.weigh({ type: 'request', exchange, sourceOf, wasSeenBefore: tracer.wasSeenBefore });
}

export function readHeaders(tracer: Tracer, exchange: Exchange): void {
  const { wasInReply, learner } = tracer;
  weighRequest(tracer, exchange);
  for (const [name, value] of exchange.requestHeaders) {
    if (BROWSER_HEADER.test(name)) continue;
    if (name === 'referer') {
      const sighting = { ...sightingOf(exchange, 'referer'), referer: value };
      for (const { via, text } of partsOf(value)) if (via !== 'hint') tracer.trace(text, sighting);
      continue;
    }
    readHeader(exchange, name, value);
    const tokens = learner.weigh({ type: 'request-header', exchange, name, value, wasInReply });
    const password = tokens.find(({ kind }) => kind === 'password');
    // Basic sends the password with every request. The first that works is the login.
    if (password && password.login === undefined)
      Object.assign(exchange, { isLogin: true, hasPassword: true, earnedBy: tokens });
    const via = tokens.length > 0 || name === 'authorization' ? 'authorization' : 'header';
    if (name === 'cookie') tracer.trace(value, sightingOf(exchange, 'cookie'), { recognise: false });
    else
      tracer.trace(
        value,
        { ...sightingOf(exchange, via), header: name },
        { name, recognise: !PUBLIC_HEADER.test(name) },
      );
  }
}
