import { toCharacters } from '../../decode/bytes.js';
import type { Holder } from '../../decode/field-names.js';
import { Entry, JOINED, visitLayers, type LayerVisitor } from '../../decode/layers.js';
import type { TokenRecord } from '../../facts.js';
import { isPasswordName } from '../../tokens/names.js';
import { mayBeCandidate } from '../learn/candidates.js';
import { describeLimit } from '../../limits.js';
import { withoutScheme } from '../../tokens/shapes.js';
import type { Journal } from '../journal.js';
import type { NamedValue, WasSeenBefore } from '../learn/evidence.js';
import type { Learner } from '../learn/learner.js';
import type { Found } from '../learn/ledger.js';
import { History } from './history.js';
import { isStore, type Sighting, type Sightings } from './sightings.js';

export interface Search {
  /** The key that holds the whole value. */
  name?: string;
  /** False where a token that was never seen issued must not be taken by its shape or name. */
  recognise?: boolean;
  onField?: LayerVisitor['field'];
}

/** One text in a value, with the field and the object that hold it. */
export interface Layer {
  text: string;
  name: string;
  holder?: Holder | undefined;
}

interface Remembered {
  text: string;
  sighting: Sighting;
  reported: boolean;
  /** How many tokens had been learned when it was searched. */
  tokensKnown: number;
}

const MOST_QUESTIONS = 100;

/** Finds tokens in values: those it knows, those that the value teaches, and later those it has yet to learn. */
export class Tracer {
  readonly journal: Journal;
  readonly learner: Learner;
  /** Hears of each value that a store holds, once it has been searched. */
  onStored: ((layers: Layer[], sighting: Sighting) => void) | undefined;
  readonly #sightings: Sightings;
  readonly #history = new History<Remembered>();
  /** An id that a page sends with every request, and how much of the history has been searched for it. */
  readonly #notInReplies = new Map<string, number>();

  constructor(journal: Journal, learner: Learner, sightings: Sightings) {
    this.journal = journal;
    this.learner = learner;
    this.#sightings = sightings;
  }

  /** Records the sighting now if the value holds tokens, and again whenever a token learned later was in it. */
  trace(value: unknown, sighting: Sighting, { name = '', recognise = true, onField }: Search = {}): void {
    const { learner, journal } = this;
    const { ledger, vocabulary } = learner;
    const { route, time, reply, place = route.location || 'a message' } = sighting;
    const found: Found = new Map();
    const named: NamedValue[] = [];
    const values: NamedValue[] = [];
    const spentFields = reply?.exchange?.presented?.map((candidate) => candidate.name);
    const watchField = this.#withCommonPasswords(found, onField);
    if (value instanceof Entry && typeof value.key === 'string') watchField?.(value.key, value.value);
    const knownBefore = journal.facts.tokenCount;
    let text = '';
    const layers: Layer[] | undefined = isStore(route) ? [] : undefined;
    const surface = route.via === 'path' || route.via === 'query' ? 'url' : route.surface;
    ledger.beginValue(surface, place);
    const limit = visitLayers(value, name, {
      text: (layer, field, holder) => {
        text += `${layer}\n`;
        ledger.match(layer, found);
        if (field === JOINED) return;
        layers?.push({ text: layer, name: field, holder });
        // If matching has just found the token that this text is, there is nothing left to recognise.
        if (recognise && !(found.size > 0 && ledger.values.get(layer)))
          learner.weigh({ type: 'text', text: layer, name: field, time });
        const { stated, hinted } = vocabulary.meaningOf(field);
        if (reply?.login && mayBeCandidate(layer)) values.push({ name: field, value: layer });
        if (reply ? hinted || ledger.fields.has(field) || spentFields?.includes(field) : stated && recognise)
          named.push({ name: field, value: withoutScheme(layer), holder });
      },
      field: watchField,
      numbers: layers && ((bytes) => layers.push({ text: toCharacters(bytes), name: '' })),
      bytes: ledger.ciphers.size > 0 ? (bytes) => ledger.match(toCharacters(bytes), found, true) : undefined,
    });
    if (limit) journal.gap([surface], describeLimit(place, limit));
    // Inner layers first: an outer one that only wraps them is then seen to hold a known token.
    named.reverse();
    if (reply) learner.weigh({ type: 'reply', reply, named, wasSeenBefore: this.wasSeenBefore });
    else for (const each of named) learner.weigh({ type: 'named', ...each, time });
    if (reply && values.length > 0) learner.weigh({ type: 'handed-out', reply, values });
    const tokensKnown = journal.facts.tokenCount;
    if (tokensKnown !== knownBefore) ledger.match(text, found);
    if (text) this.#history.add({ text, sighting, reported: found.size > 0, tokensKnown });
    if (found.size > 0)
      this.#sightings.record(sighting, found, { late: sighting.decrypted === 'later', again: false });
    if (layers) this.onStored?.(layers, sighting);
  }

  /** The layers of the values that passed `test`, one to a line. The newest value is first. */
  recentTexts(test: (sighting: Sighting) => boolean): string[] {
    return this.#history.newestFirst(({ sighting }) => test(sighting)).map(({ text }) => text);
  }

  /** The first reply that held a value, as far back as the history goes. */
  replyWith(value: string): Sighting | undefined {
    const holders = this.#history.holding([{ value }], this.#notInReplies.get(value));
    const first = holders.find(([{ sighting }]) => sighting.route.surface === 'response');
    if (first) return first[0].sighting;
    if (this.#notInReplies.size >= MOST_QUESTIONS) this.#notInReplies.clear();
    this.#notInReplies.set(value, this.#history.added);
    return undefined;
  }

  readonly wasInReply = (value: string): boolean => this.replyWith(value) !== undefined;

  readonly wasSeenBefore: WasSeenBefore = ({ value, login }) =>
    (this.replyWith(value)?.time ?? Infinity) <
    (this.journal.facts.logins.find(({ id }) => id === login)?.time ?? 0);

  learnPassword(value: string, username: string | undefined, time: number, reason: string): TokenRecord[] {
    return this.learner.weigh({
      type: 'password',
      value,
      username,
      time,
      reason,
      wasInReply: this.wasInReply,
    });
  }

  /** Records the earlier sightings of the tokens that were learned since the last call. */
  lookBack(): void {
    const { unsought } = this.learner.ledger;
    if (unsought.size === 0) return;
    const learned = new Map(unsought);
    unsought.clear();
    const tokens = [...learned.keys()].filter(({ id }) => this.journal.facts.tokens[id]);
    for (const [entry, held] of this.#history.holding(tokens)) {
      const missed = held.filter((token) => (learned.get(token) ?? 0) > entry.tokensKnown);
      if (missed.length === 0) continue;
      const found: Found = new Map(missed.map((token) => [token, 'plain']));
      this.#sightings.record(entry.sighting, found, { late: true, again: entry.reported });
      entry.reported = true;
    }
    // The markup and the global variables have no hooks, so a new token is the moment to look at them.
    if (tokens.some(({ reissues }) => !reissues)) this.journal.sweep('flat');
    // A token that was just issued cannot be in anything old.
    const { forgottenUntil } = this.#history;
    if (
      !tokens.some(
        ({ confirmed, kind, issuedAt = -1 }) =>
          confirmed && kind !== 'password' && kind !== 'csrf' && forgottenUntil > Math.max(0, issuedAt),
      )
    )
      return;
    this.journal.sweep('all');
    this.journal.gap(
      ['broadcastChannel', 'postMessage', 'url', 'request', 'response', 'console'],
      'A token was learned so late that older messages, requests and logs were no longer kept, and could not be searched for it.',
    );
  }

  forget(): void {
    this.#history.clear();
  }

  /** A common password counts only as the whole value of a field, and an everyday one only under a password's name. */
  #withCommonPasswords(found: Found, onField: Search['onField']): Search['onField'] {
    const { common } = this.learner.ledger;
    if (common.size === 0) return onField;
    return (name, value) => {
      onField?.(name, value);
      const token = typeof value === 'string' ? common.get(value) : undefined;
      if (
        token &&
        (token.isDistinct || (isPasswordName(name) && name.toLowerCase() !== token.value.toLowerCase()))
      )
        found.set(token, 'plain');
    };
  }
}
