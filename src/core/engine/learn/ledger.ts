import { remember } from '../../collections.js';
import { fromBase64, toCharacters } from '../../decode/bytes.js';
import { visitLayers } from '../../decode/layers.js';
import { isCredential, type Facts, type Protection, type TokenRecord } from '../../facts.js';
import { describeLimit, MAX_NEW_TOKENS, MAX_TOKENS, MAX_TOKENS_SIZE } from '../../limits.js';
import { SURFACES, type Surface, type TokenKind } from '../../schema/terms.js';
import { Matcher } from '../../tokens/matcher.js';
import type { Journal } from '../journal.js';
import { forgetTokens } from './forgetting.js';

/** How well a token's kind is known. */
export const Certainty = { guessed: 0, hinted: 1, named: 2, shown: 3 } as const;

export interface Lesson {
  value: string;
  kind: TokenKind;
  certainty: number;
  confirmed: boolean;
  time: number;
  reason?: string | undefined;
  /** The cookie, field or header that held it. */
  name?: string;
  /** It shows what the value is for, which outweighs what its name or shape suggested. */
  isRole?: boolean;
  dormant?: boolean;
  fallback?: boolean;
  common?: boolean;
  /** Filled in where the token does not have them yet. */
  details?: { [Key in keyof TokenRecord]?: TokenRecord[Key] | undefined };
}

export type Found = Map<TokenRecord, Protection>;
type Cipher = Facts['ciphers'][number];

export function confirmationOf({ value, kind, certainty }: TokenRecord, time: number): Lesson {
  return { value, kind, certainty, confirmed: true, time };
}

const MAX_CIPHERS = 1000;
const RECENT_TOKENS = 8;
const MOST_REASONS = 3;

/** The exact values of the tokens of one audit, and the bounds on them. */
export class Ledger {
  readonly values = new Matcher<TokenRecord>();
  readonly ciphers = new Matcher<Cipher>();
  /** Passwords that would turn up by chance, and so are not in `values`. */
  readonly common = new Map<string, TokenRecord>();
  /** The newest token of each field whose name says nothing, but which has held a token. */
  readonly fields = new Map<string, TokenRecord>();
  /** The newest tokens, which are the ones that an app may be storing in pieces. */
  readonly recent: TokenRecord[];
  /** Tokens that have yet to be looked for in earlier values, each with its number. */
  readonly unsought = new Map<TokenRecord, number>();
  /** Grows when tokens are dropped, which rewords the places that named them. */
  evictions = 0;
  readonly #journal: Journal;
  #size = 0;
  #allowance = { surface: 'response' as Surface, place: '', left: MAX_NEW_TOKENS };

  constructor(journal: Journal) {
    this.#journal = journal;
    const tokens = Object.values(journal.facts.tokens);
    this.recent = tokens.filter(isCredential).slice(-RECENT_TOKENS);
    for (const token of tokens) this.#index(token);
    for (const cipher of journal.facts.ciphers) this.ciphers.add(needleOf(cipher), cipher);
  }

  /** A new value or set of headers is being read, and may teach only so many tokens. */
  beginValue(surface: Surface, place: string): void {
    this.#allowance = { surface, place, left: MAX_NEW_TOKENS };
  }

  mayLearn(): boolean {
    const { surface, place, left } = this.#allowance;
    // Once only: the place can be a very long address.
    if (left === 0) {
      this.#allowance.left--;
      this.#journal.gap([surface], describeLimit(place, 'token count'));
    }
    return left > 0;
  }

  get(value: string): TokenRecord | undefined {
    return this.values.get(value) ?? this.common.get(value);
  }

  learn(lesson: Lesson): TokenRecord | undefined {
    const { value, reason, name, details = {} } = lesson;
    const token = this.get(value) ?? this.#add(lesson);
    if (!token) return undefined;
    this.#refine(token, lesson);
    for (const [key, detail] of Object.entries(details))
      if (detail !== undefined && !(key in token)) Object.assign(token, { [key]: detail });
    if (token.field) this.fields.set(token.field, token);
    if (reason && (token.reasons ??= []).length < MOST_REASONS && remember(token.reasons, reason))
      this.#journal.changed();
    if (name && (token.names ??= []).length < MOST_REASONS) remember(token.names, name);
    return token;
  }

  /** Adds to `found` the known tokens in one layer of a value: text, or bytes as characters. */
  match(layer: string, found: Found, isBinary = false): void {
    const matches = isBinary ? undefined : this.values.find(layer);
    if (matches) for (const { item } of matches) found.set(item, 'plain');
    if (this.ciphers.size === 0) return;
    for (const { item: cipher } of this.ciphers.find(layer) ?? []) {
      for (const token of cipher.tokenIds.flatMap((id) => this.#journal.facts.tokens[id] ?? []))
        if ((found.get(token) ?? 'sealed') === 'sealed')
          found.set(token, cipher.reachable ? 'reachable' : 'sealed');
    }
  }

  /** The known tokens in a value, under any encoding. */
  find(value: unknown): Found {
    const found: Found = new Map();
    visitLayers(value, '', {
      text: (layer) => this.match(layer, found),
      bytes: this.ciphers.size > 0 ? (bytes) => this.match(toCharacters(bytes), found, true) : undefined,
    });
    return found;
  }

  isPieceOfToken(value: string): boolean {
    return this.recent.some((token) => token.value.includes(value));
  }

  /** Whether a value is a new token rather than a known one in disguise, or a piece of one. */
  isNewValue(value: string): boolean {
    return this.find(value).size === 0 && !this.isPieceOfToken(value);
  }

  /** Returns whether any of this was news. */
  addCipher(head: string, tokenIds: string[], reachable: boolean): boolean {
    const { ciphers } = this.#journal.facts;
    let cipher = this.ciphers.get(needleOf({ head }));
    if (!cipher) {
      cipher = { head, tokenIds: [], reachable };
      this.ciphers.add(needleOf(cipher), cipher);
      if (ciphers.push(cipher) > MAX_CIPHERS) {
        this.ciphers.delete(needleOf(ciphers.shift() as Cipher));
        const reason = `Tokens were encrypted more than ${MAX_CIPHERS} times, and the oldest results are no longer traced.`;
        this.#journal.gap(SURFACES, reason);
      }
    }
    const news = tokenIds.filter((id) => !cipher.tokenIds.includes(id));
    cipher.tokenIds.push(...news);
    if (news.length > 0) this.#journal.changed();
    return news.length > 0;
  }

  #add({
    value,
    kind,
    certainty,
    confirmed,
    time,
    dormant,
    fallback,
    common,
  }: Lesson): TokenRecord | undefined {
    if (!this.mayLearn()) return undefined;
    this.#allowance.left--;
    const { facts } = this.#journal;
    const id = `token-${++facts.tokenCount}`;
    const token: TokenRecord = {
      id,
      value,
      kind,
      certainty,
      confirmed,
      firstSeen: time,
      ...(dormant && { dormant }),
      ...(fallback && { fallback }),
      ...(common && { common }),
    };
    facts.tokens[id] = token;
    this.#index(token);
    this.#evict();
    if (isCredential(token) || dormant) remember(this.recent, token, RECENT_TOKENS);
    if (!common) this.unsought.set(token, facts.tokenCount);
    this.#journal.changed();
    return token;
  }

  #refine(token: TokenRecord, { kind, certainty, confirmed, isRole, fallback }: Lesson): void {
    if (token.kind === 'password') return;
    if (!fallback && certainty > token.certainty) delete token.fallback;
    // An ID token that serves as an access token is one. A session id sent as a bearer is still a session id.
    const isPromotion = token.kind === 'id' && kind === 'access' && certainty >= Certainty.named;
    const isDemotion =
      (kind === 'access' || kind === 'id') &&
      (token.certainty > Certainty.guessed || (token.kind === 'session' && token.issuedAsCookie === true));
    const isBetter = certainty > token.certainty && (kind === token.kind || !isDemotion);
    if (isPromotion || isBetter || (isRole && kind !== token.kind)) {
      token.kind = kind;
      token.certainty = Math.max(certainty, token.certainty);
      this.#journal.changed();
    }
    if (confirmed && !token.confirmed) {
      token.confirmed = true;
      delete token.dormant;
      this.#journal.changed();
    }
  }

  #index(token: TokenRecord): void {
    if (token.field) this.fields.set(token.field, token);
    if (token.common) this.common.set(token.value, token);
    else this.values.add(token.value, token);
    this.#size += token.value.length;
  }

  #evict(): void {
    const { facts } = this.#journal;
    let count = this.values.size + this.common.size;
    const isOver = (share: number): boolean =>
      count > MAX_TOKENS * share || this.#size > MAX_TOKENS_SIZE * share;
    if (!isOver(1)) return;
    const leaving: TokenRecord[] = [];
    for (const token of leastNeededFirst(facts)) {
      // A tenth goes at once, so that this is rare.
      if (!isOver(0.9)) break;
      leaving.push(token);
      count--;
      this.#size -= token.value.length;
    }
    forgetTokens(facts, leaving, this.values);
    for (const { id, value } of leaving) {
      delete facts.tokens[id];
      this.values.delete(value);
      this.common.delete(value);
    }
    this.evictions++;
    const reason = `More tokens were seen than can be traced at once (${MAX_TOKENS}), so some older ones no longer are.`;
    this.#journal.gap(SURFACES, reason);
  }
}

/** A flood of values that only look like tokens must not push out the session's own. */
function leastNeededFirst({ tokens, holdings }: Facts): TokenRecord[] {
  const held = new Set(Object.values(holdings).flatMap((holding) => Object.keys(holding.tokens)));
  const needOf = ({ id, confirmed }: TokenRecord): number => 2 * Number(confirmed) + Number(held.has(id));
  const oldestFirst = Object.values(tokens);
  // The newest may come from the value that is being searched, whose places are yet to be recorded.
  const newest = oldestFirst.splice(-MAX_NEW_TOKENS);
  return [...oldestFirst.sort((a, b) => needOf(a) - needOf(b)), ...newest.slice(0, -1)];
}

function needleOf({ head }: { head: string }): string {
  return toCharacters(fromBase64(head));
}
