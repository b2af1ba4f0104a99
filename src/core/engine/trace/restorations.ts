import { isOwnCredential, whereaboutsOf } from '../../ciphers/whereabouts.js';
import { remember } from '../../collections.js';
import type { Source, TokenRecord } from '../../facts.js';
import { siteOf, withoutQuery } from '../../urls.js';
import { headerOf, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { Ledger } from '../learn/ledger.js';

const MOST_DOCUMENTS = 200;
const MOST_REPLIES = 500;
const REPLIES = new Set(['xmlhttprequest', 'script', 'other', 'sub_frame']);

/** Whether a reply that the page's script could read may have had the token, unknown to the probe. */
function mayHaveGiven(exchange: Exchange, token: TokenRecord): boolean {
  const { url, resource, status = 0, responseHeaders: headers, initiator = '' } = exchange;
  if (headers.some(([, value]) => value.includes(token.value))) return true;
  if (exchange.replySeen || status === 204 || status >= 400) return false;
  if (siteOf(url) !== siteOf(initiator) && siteOf(url) !== siteOf(token.issuer ?? '')) return false;
  if (Number(headerOf(headers, 'content-length') ?? Infinity) < token.value.length) return false;
  if (resource !== 'script') return true;
  // A server can write a script for one user. It then has no file behind it, or needs the user's cookie.
  const isFile = headerOf(headers, 'last-modified') !== undefined;
  const hasCookie = headerOf(exchange.requestHeaders, 'cookie') !== undefined;
  return !isFile && (hasCookie || !/\.[cm]?[jt]sx?$/.test(withoutQuery(url)));
}

/** Notes when a new document sends a token that is older than it is. A page's memory does not outlast a reload. */
export class Restorations {
  readonly #journal: Journal;
  readonly #ledger: Ledger;
  readonly #replies: Exchange[] = [];
  /** The open tabs, and whether a page opened each. Such a tab and its opener can read each other's variables. */
  readonly #tabs = new Map<number, boolean>();
  readonly #inScripts = new Set<string>();

  constructor(journal: Journal, ledger: Ledger) {
    this.#journal = journal;
    this.#ledger = ledger;
  }

  /** A page that comes back from the back/forward cache is the document that it was. */
  heardFrom({ frame, isTopFrame }: Source, time: number): void {
    if (frame === undefined || !isTopFrame) return;
    const { documents } = this.#journal.facts;
    const known = documents.findLast(({ id }) => id === frame);
    if (known) known.loadedAt = Math.min(known.loadedAt, time);
    else remember(documents, { id: frame, loadedAt: time }, MOST_DOCUMENTS);
  }

  tabClosed(tabId: number): void {
    this.#tabs.delete(tabId);
  }

  /** A token in the text of a loaded script needs no store to come back. */
  readScripts(texts: string[]): void {
    for (const { item } of texts.flatMap((text) => this.#ledger.values.find(text) ?? []))
      this.#inScripts.add(item.id);
    for (const each of this.#journal.facts.restorations)
      each.hasOtherWay ||= this.#inScripts.has(each.tokenId);
  }

  /** Runs whenever more is known of an exchange. */
  review(exchange: Exchange): void {
    const { tabId, resource, initiator, caller, carried } = exchange;
    if (resource === 'main_frame' && !this.#tabs.has(tabId)) this.#tabs.set(tabId, initiator !== undefined);
    if (exchange.end !== undefined && REPLIES.has(resource) && !this.#replies.slice(-10).includes(exchange))
      if (this.#replies.push(exchange) > MOST_REPLIES) this.#replies.shift();
    // A service worker's request for the same address has no tab.
    if (carried.size === 0 || caller?.tabId !== tabId) return;
    const { facts } = this.#journal;
    const loadedAt = facts.documents.findLast(({ id }) => id === caller.frame)?.loadedAt ?? 0;
    if (loadedAt <= facts.clearedAt) return;
    for (const [token, via] of carried) {
      if (via === 'cookie' || !isOwnCredential(token) || (token.issuedAt ?? 0) >= loadedAt) continue;
      if (facts.restorations.some((each) => each.tokenId === token.id && each.loadedAt === loadedAt))
        continue;
      if ((whereaboutsOf(facts, token).gotAt ?? Infinity) >= loadedAt) continue;
      const hasOtherWay = this.#hasOtherWay(token, exchange, loadedAt);
      remember(facts.restorations, {
        tokenId: token.id,
        origin: caller.origin,
        tabId,
        loadedAt,
        hasOtherWay,
      });
      if (facts.unreadable.length > 0) this.#journal.changed();
    }
  }

  #hasOtherWay(token: TokenRecord, { tabId, time }: Exchange, loadedAt: number): boolean {
    return (
      this.#inScripts.has(token.id) ||
      (this.#tabs.size > 1 && [...this.#tabs.values()].includes(true)) ||
      this.#replies.some((reply) => {
        const { end = 0 } = reply;
        // The browser begins to fetch scripts a moment before the document first reports.
        const isInTime = end <= time && end >= loadedAt - (reply.resource === 'script' ? 1000 : 0);
        return reply.tabId === tabId && isInTime && mayHaveGiven(reply, token);
      })
    );
  }
}
