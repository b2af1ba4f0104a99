import { fromBase64, toCharacters } from '../decode/bytes.js';
import type { Facts, TokenRecord } from '../facts.js';
import { MAX_NEW_TOKENS, MAX_TOKENS, MAX_TOKENS_SIZE } from '../limits.js';
import type { TokenKind } from '../schema/terms.js';
import { Matcher } from './matcher.js';

/** How well a token's kind is known. */
export const Certainty = { guessed: 0, hinted: 1, named: 2, shown: 3 } as const;

export interface Lesson {
  kind: TokenKind;
  certainty: number;
  confirmed: boolean;
  time: number;
}

export type Cipher = Facts['ciphers'][number];

interface LedgerEvents {
  added(token: TokenRecord): void;
  changed(): void;
  evicting(tokens: TokenRecord[]): void;
  /** The tokens that are still stored somewhere. */
  heldIds(): Set<string>;
}

const MAX_CIPHERS = 1000;

/** The exact values of the tokens of one audit. */
export class Ledger {
  readonly values = new Matcher<TokenRecord>();
  readonly ciphers = new Matcher<Cipher>();
  readonly #facts: Facts;
  readonly #events: LedgerEvents;
  #size = 0;

  constructor(facts: Facts, events: LedgerEvents) {
    this.#facts = facts;
    this.#events = events;
    for (const token of Object.values(facts.tokens)) this.#index(token);
    for (const cipher of facts.ciphers) this.ciphers.add(needleOf(cipher), cipher);
  }

  /** `describe` fills in a new token before earlier sightings of it are looked up. */
  learn(value: string, lesson: Lesson, describe?: (token: TokenRecord) => void): TokenRecord {
    const known = this.values.get(value);
    if (known) {
      this.refine(known, lesson);
      describe?.(known);
      return known;
    }
    const { kind, certainty, confirmed, time } = lesson;
    const id = `token-${++this.#facts.tokenCount}`;
    const token: TokenRecord = { id, value, kind, certainty, confirmed, firstSeen: time };
    describe?.(token);
    this.#facts.tokens[id] = token;
    this.#index(token);
    this.#evict();
    this.#events.changed();
    this.#events.added(token);
    return token;
  }

  refine(token: TokenRecord, { kind, certainty, confirmed }: Omit<Lesson, 'time'>): void {
    // An ID token that serves as an access token is one. A session id sent as a bearer is still a session id.
    const isPromotion = token.kind === 'id' && kind === 'access' && certainty >= Certainty.named;
    const isDemotion = (kind === 'access' || kind === 'id') && token.certainty > Certainty.guessed;
    const isBetter = certainty > token.certainty && (kind === token.kind || !isDemotion);
    if (isPromotion || isBetter) {
      token.kind = kind;
      token.certainty = Math.max(certainty, token.certainty);
      this.#events.changed();
    }
    if (confirmed && !token.confirmed) {
      token.confirmed = true;
      this.#events.changed();
    }
  }

  /** Returns whether any of this was news. */
  addCipher(head: string, tokenIds: string[], reachable: boolean): boolean {
    const { ciphers } = this.#facts;
    let cipher = this.ciphers.get(needleOf({ head }));
    if (!cipher) {
      cipher = { head, tokenIds: [], reachable };
      this.ciphers.add(needleOf(cipher), cipher);
      if (ciphers.push(cipher) > MAX_CIPHERS) this.ciphers.delete(needleOf(ciphers.shift() as Cipher));
    }
    const news = tokenIds.filter((id) => !cipher.tokenIds.includes(id));
    cipher.tokenIds.push(...news);
    if (news.length > 0) this.#events.changed();
    return news.length > 0;
  }

  #index(token: TokenRecord): void {
    this.values.add(token.value, token);
    this.#size += token.value.length;
  }

  #evict(): void {
    let count = this.values.size;
    const isOver = (share: number): boolean =>
      count > MAX_TOKENS * share || this.#size > MAX_TOKENS_SIZE * share;
    if (!isOver(1)) return;
    const leaving: TokenRecord[] = [];
    for (const token of this.#leastNeededFirst()) {
      // A tenth goes at once, so that this is rare.
      if (!isOver(0.9)) break;
      leaving.push(token);
      count--;
      this.#size -= token.value.length;
    }
    this.#events.evicting(leaving);
    for (const { id, value } of leaving) {
      delete this.#facts.tokens[id];
      this.values.delete(value);
    }
  }

  /** A flood of values that only look like tokens must not push out the session's own. */
  #leastNeededFirst(): TokenRecord[] {
    const held = this.#events.heldIds();
    const needOf = ({ id, confirmed }: TokenRecord): number => 2 * Number(confirmed) + Number(held.has(id));
    const oldestFirst = Object.values(this.#facts.tokens);
    // The newest may come from the value that is being searched, whose places are yet to be recorded.
    const newest = oldestFirst.splice(-MAX_NEW_TOKENS);
    return [...oldestFirst.sort((a, b) => needOf(a) - needOf(b)), ...newest.slice(0, -1)];
  }
}

function needleOf({ head }: { head: string }): string {
  return toCharacters(fromBase64(head));
}
