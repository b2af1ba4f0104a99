import { parseJson } from '../../decode/text.js';
import { opensAccount, predates } from '../../facts.js';
import { featuresOf } from '../../reply-features.js';
import { wordsOf } from '../../tokens/names.js';
import { isUnguessable } from '../../tokens/unguessable.js';
import { isCallback, parseUrl, withoutQuery } from '../../urls.js';
import { headerOf, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';

const MOST_READS = 40;
const LONGEST_REPLY = 20_000;
/** Some apps change things on a GET. */
const ACTION =
  /\b(?:log ?(?:out|off)|sign ?(?:out|off)|end ?session|delete|remove|destroy|clear|purge|confirm|verify|activate|(?:un)?subscribe|revoke|reset|magic|redeem|consume|accept|approve|reject|cancel|refresh|renew|rotate|authorize|callback|send|create|add|update|set|save|toggle|enable|disable|mark|start|stop|restart|run|pay|checkout|export|download|poll)\b/;
const OPERATION = /^(?:action|cmd|command|do|op|task)$/i;
const LOOKS = /^(?:show|view|list|get|read|index)/i;
const READABLE = /^$|json|html|xml|text\/plain|x-component/;

function isSafeToRepeat(exchange: Exchange): boolean {
  const {
    url,
    method,
    resource,
    status = 0,
    login,
    refresh,
    issued,
    carried,
    requestHeaders,
    responseHeaders,
  } = exchange;
  if (method !== 'GET' || (resource !== 'xmlhttprequest' && resource !== 'main_frame')) return false;
  if ((status !== 200 && status !== 304) || refresh || exchange.usesLink || isCallback(url)) return false;
  // Basic logs in with a read. Any other login's first request may work only once.
  if (login && !exchange.previous && !exchange.earnedBy) return false;
  if (headerOf(requestHeaders, 'dpop') || !READABLE.test(headerOf(responseHeaders, 'content-type') ?? ''))
    return false;
  if ([...issued].some(([token, via]) => via === 'cookie' && token.kind === 'refresh')) return false;
  if ([...carried.values()].some((via) => via === 'path' || via === 'query')) return false;
  const { pathname = '', searchParams = [] } = parseUrl(url) ?? {};
  const acts = ([name, value]: [string, string]): boolean =>
    ACTION.test(wordsOf(name)) ||
    (OPERATION.test(name)
      ? !LOOKS.test(value)
      : !/^(?:id|name|q)$/.test(name) && ACTION.test(wordsOf(value))) ||
    // An unguessable parameter may be a code that works once.
    (value.length >= 16 && isUnguessable(value));
  return !ACTION.test(wordsOf(pathname)) && ![...searchParams].some(acts);
}

/** Keeps the reads that the app made with a credential and that worked, for the active checks to repeat. */
export function noteRead({ facts, needs }: Journal, exchange: Exchange): void {
  const { url, time, requestHeaders: headers, carried, replyValue } = exchange;
  exchange.replyValue = undefined;
  if (carried.size === 0 || exchange.end === undefined) return;
  const logout = facts.logouts.findLast((each) => each.time <= time);
  const tokens = [...carried.keys()].filter(
    (token) => opensAccount(token) && !(logout && predates(token, logout)),
  );
  if (tokens.length === 0 || !isSafeToRepeat(exchange)) return;
  const since = logout?.time ?? 0;
  const index = facts.reads.findIndex(
    (each) => each.since === since && withoutQuery(each.url) === withoutQuery(url),
  );
  // The first reads of a session are the likeliest to ask who the user is, so the later ones make way.
  const spare =
    facts.reads.length < MOST_READS
      ? facts.reads.length
      : facts.reads.findIndex((each) => each.since !== since && each.since !== facts.reads.at(-1)?.since);
  const reply =
    typeof replyValue === 'string' ? replyValue.length < LONGEST_REPLY && parseJson(replyValue) : replyValue;
  const earlier = facts.reads[index];
  const shape = reply ? featuresOf(reply).filter((feature) => !feature.includes('=')) : earlier?.shape;
  const isPage = exchange.resource === 'main_frame';
  const read = { ...earlier, url, headers, time, since, isPage, tokenIds: tokens.map(({ id }) => id), shape };
  facts.reads[index >= 0 ? index : spare >= 0 ? spare : MOST_READS - 1] = read;
  if (!earlier) needs.counted = true;
}
