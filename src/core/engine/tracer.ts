import { toCharacters } from '../decode/bytes.js';
import type { Holder } from '../decode/field-names.js';
import { JOINED, visitLayers, type LayerVisitor } from '../decode/layers.js';
import type { Protection, TokenRecord } from '../facts.js';
import { MAX_NEW_TOKENS } from '../limits.js';
import type { Surface } from '../schema/terms.js';
import { Certainty, type Cipher } from '../tokens/ledger.js';
import { findShapes, isPlausibleToken, withoutScheme } from '../tokens/shapes.js';
import type { AuditCore } from './audit-core.js';
import { History } from './history.js';

export type Found = Map<TokenRecord, Protection>;

/** `late`: the token was learned after the value had passed. `again`: the value has been reported before. */
export type OnFound = (found: Found, timing: { late: boolean; again: boolean }) => void;

export interface NamedValue {
  name: string;
  value: string;
  holder: Holder | undefined;
}

export interface Search {
  /** The key that holds the whole value. */
  name?: string;
  /** Whether a token that was never seen issued is taken by its shape or name. */
  recognise: boolean;
  /** Replaces recognition by name: given the values whose names hint at a credential. */
  onNamed?: (named: NamedValue[], mayLearn: () => boolean) => void;
  onField?: LayerVisitor['field'];
  time: number;
  /** Named in the coverage when a limit cuts the search short. */
  surface: Surface;
  place: string;
}

interface Remembered {
  text: string;
  onFound: OnFound;
  reported: boolean;
  /** How many tokens had been learned when it was searched. */
  tokensKnown: number;
  surface: Surface;
}

const NOW = { late: false, again: false };
const RECENT_TOKENS = 8;
const MOST_QUESTIONS = 100;

/** Finds tokens in values: those it knows, those it can recognise, and later those it has yet to learn. */
export class Tracer {
  readonly #core: AuditCore;
  readonly #history = new History<Remembered>();
  /** Tokens that have yet to be looked for in the history, each with its number. */
  #learned = new Map<TokenRecord, number>();
  /** An id that a page sends with every request, and how much of the history has been searched for it. */
  readonly #notInResponses = new Map<string, number>();
  /** The newest tokens, which are the ones that an app may be storing in pieces. */
  readonly recent: TokenRecord[];

  constructor(core: AuditCore) {
    this.#core = core;
    this.recent = Object.values(core.facts.tokens).slice(-RECENT_TOKENS);
  }

  /** Calls `onFound` now if the value holds tokens, and again whenever a token learned later was in it. */
  trace(value: unknown, search: Search, onFound: OnFound): Found {
    const { ledger, vocabulary } = this.#core;
    const found: Found = new Map();
    let named: NamedValue[] | undefined;
    let text = '';
    const knownBefore = this.#core.facts.tokenCount;
    const mayLearn = (): boolean => this.#core.facts.tokenCount - knownBefore < MAX_NEW_TOKENS;
    const limit = visitLayers(value, search.name ?? '', {
      text: (layer, name, holder) => {
        text += `${layer}\n`;
        this.#match(layer, found);
        if (name === JOINED) return;
        if (search.recognise) this.#recogniseShapes(layer, name, search.time, found, mayLearn);
        const { stated, hinted } = vocabulary.meaningOf(name);
        if (search.onNamed ? hinted : stated && search.recognise) {
          (named ??= []).push({ name, value: withoutScheme(layer), holder });
        }
      },
      field: search.onField,
      bytes: ledger.ciphers.size > 0 ? (bytes) => this.#matchCiphers(toCharacters(bytes), found) : undefined,
    });
    if (limit) this.#core.noteLimit(search.surface, search.place, limit);
    // Inner layers first: an outer one that only wraps them is then seen to hold a known token.
    named?.reverse();
    if (named && search.onNamed) search.onNamed(named, mayLearn);
    else for (const each of named ?? []) if (mayLearn()) this.#recogniseName(each, search.time);
    if (!mayLearn()) this.#core.noteLimit(search.surface, search.place, 'token count');
    if (this.#core.facts.tokenCount !== knownBefore) this.#match(text, found);
    if (text)
      this.#history.add({
        text,
        onFound,
        reported: found.size > 0,
        tokensKnown: this.#core.facts.tokenCount,
        surface: search.surface,
      });
    if (found.size > 0) onFound(found, NOW);
    return found;
  }

  /** The known tokens in a value, with no effect on the audit. */
  find(value: unknown): Found {
    const found: Found = new Map();
    const { ciphers } = this.#core.ledger;
    visitLayers(value, '', {
      text: (layer) => this.#match(layer, found),
      bytes: ciphers.size > 0 ? (bytes) => this.#matchCiphers(toCharacters(bytes), found) : undefined,
    });
    return found;
  }

  /** Whether a value is a new token rather than a known one in disguise, or a piece of one. */
  isNewValue(value: string): boolean {
    return this.find(value).size === 0 && !this.recent.some((token) => token.value.includes(value));
  }

  wasInResponse(value: string): boolean {
    const searched = this.#notInResponses.get(value) ?? 0;
    if (this.#history.holding([{ value }], searched).some(([{ surface }]) => surface === 'response'))
      return true;
    if (this.#notInResponses.size >= MOST_QUESTIONS) this.#notInResponses.clear();
    this.#notInResponses.set(value, this.#history.added);
    return false;
  }

  noteLearned(token: TokenRecord): void {
    if (this.recent.push(token) > RECENT_TOKENS) this.recent.shift();
    this.#learned.set(token, this.#core.facts.tokenCount);
  }

  /** Reports the earlier sightings of the tokens that were learned since the last call. */
  lookBack(): void {
    if (this.#learned.size === 0) return;
    const learned = this.#learned;
    this.#learned = new Map();
    const tokens = [...learned.keys()].filter(({ id }) => this.#core.facts.tokens[id]);
    for (const [entry, held] of this.#history.holding(tokens)) {
      const missed = held.filter((token) => (learned.get(token) ?? 0) > entry.tokensKnown);
      if (missed.length === 0) continue;
      const again = entry.reported;
      entry.reported = true;
      entry.onFound(new Map(missed.map((token) => [token, 'plain'])), { late: true, again });
    }
    // A token that was just issued cannot be in anything old.
    const mayBeOld = tokens.some(({ confirmed, issuedAt }) => confirmed && issuedAt === undefined);
    if (this.#history.hasForgotten && mayBeOld) this.#core.needs.sweep('all');
  }

  forget(): void {
    this.#history.clear();
  }

  #match(text: string, found: Found): void {
    const { values, ciphers } = this.#core.ledger;
    const matches = values.find(text);
    if (matches) for (const { item } of matches) found.set(item, 'plain');
    if (ciphers.size > 0) this.#matchCiphers(text, found);
  }

  #matchCiphers(binary: string, found: Found): void {
    for (const { item } of this.#core.ledger.ciphers.find(binary) ?? []) this.#addCipher(item, found);
  }

  #addCipher(cipher: Cipher, found: Found): void {
    for (const id of cipher.tokenIds) {
      const token = this.#core.facts.tokens[id];
      if (token && (found.get(token) ?? 'sealed') === 'sealed')
        found.set(token, cipher.reachable ? 'reachable' : 'sealed');
    }
  }

  #recogniseShapes(text: string, name: string, time: number, found: Found, mayLearn: () => boolean): void {
    const { ledger, vocabulary } = this.#core;
    // Matching has just found the token that this text is, so there is nothing left to recognise.
    if (found.size > 0 && ledger.values.get(text)) return;
    const shapes = findShapes(text);
    if (!shapes?.length || vocabulary.isHarmless(name)) return;
    for (const { value, kind } of shapes) {
      if (!mayLearn() || !this.#isNewShape(value)) continue;
      const { stated, hinted } = vocabulary.meaningOf(value === withoutScheme(text) ? name : '');
      const fromName = hinted === 'access' ? undefined : hinted;
      const certainty = (stated ?? kind) ? Certainty.named : fromName ? Certainty.hinted : Certainty.guessed;
      const token = ledger.learn(value, {
        kind: stated ?? kind ?? fromName ?? 'access',
        certainty,
        confirmed: false,
        time,
      });
      found.set(token, 'plain');
    }
  }

  /** A known JWT with something appended, or cut short, still looks like a JWT. */
  #isNewShape(value: string): boolean {
    return !this.#core.ledger.values.find(value) && !this.recent.some((token) => token.value.includes(value));
  }

  #recogniseName({ name, value }: NamedValue, time: number): void {
    const { ledger, vocabulary } = this.#core;
    const kind = vocabulary.meaningOf(name).stated;
    if (!kind) return;
    if (ledger.values.get(value) || (isPlausibleToken(value) && this.isNewValue(value))) {
      ledger.learn(value, { kind, certainty: Certainty.named, confirmed: false, time });
    }
  }
}
