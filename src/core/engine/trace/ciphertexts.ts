import { bytesOf, isOpaque, runsIn, SHORTEST_RUN, type Run } from '../../ciphers/ciphertext.js';
import { explains, followsArrival, isOwnCredential, whereaboutsOf } from '../../ciphers/whereabouts.js';
import { keyOf } from '../../collections.js';
import { fromBase64, toCharacters } from '../../decode/bytes.js';
import type { Place, Source, Unreadable } from '../../facts.js';
import type { Observation } from '../../schema/observation.js';
import { Matcher } from '../../tokens/matcher.js';
import { trimStack } from './exposures.js';
import { KeySearch, type Piece } from './key-search.js';
import type { Sighting } from './sightings.js';
import type { Layer, Tracer } from './tracer.js';

const MOST_PIECES = 2000;
const MOST_CHARACTERS = 16_000_000;
const MOST_LISTED = 200;
const MOST_AT_PLACE = 30;
const MOST_HEADS = 5000;
const MOST_STORES = 500;
/** A huge key, copied into the id of each of its own pieces, would take quadratic time. */
const LONGEST_NAME = 500;

const isAt = (a: Place, b: Place): boolean =>
  a.location === b.location && a.surface === b.surface && a.origin === b.origin;
const hasManyRecords = ({ surface }: Place): boolean => surface === 'indexedDB' || surface === 'cacheStorage';

/**
 * Notes the stored data that may be a ciphertext. Most of it is ids and hashes, so it is only remembered. It is
 * examined, listed in the facts and tried with keys if it is an envelope, or once a token could be in it.
 */
export class Ciphertexts {
  readonly keys: KeySearch;
  readonly #tracer: Tracer;
  readonly #pieces = new Map<string, Piece>();
  #characters = 0;
  #hasForgotten = false;
  #fresh: Piece[] = [];
  /** The tokens and restorations that all pieces have been held against. */
  #weighed = '';
  /** When each store was last swept, and when its running sweep began. */
  readonly #swept = new Map<string, number>();
  readonly #sweeping = new Map<string, number>();
  /** The first bytes of what WebCrypto has encrypted or decrypted, whose content is therefore known. */
  #heads: Matcher<true> | undefined;

  constructor(tracer: Tracer) {
    this.#tracer = tracer;
    this.keys = new KeySearch(tracer, this.#pieces);
  }

  /** Takes the long texts of a value that a store holds. */
  stored(layers: Layer[], sighting: Sighting): void {
    const { route, time, owner, decrypted } = sighting;
    if (!decrypted && !hasManyRecords(route))
      this.#markGone((data) => isAt(data, route) && data.tabId === owner?.tabId, time);
    for (const { text, name, holder } of layers) {
      // The numbers of a JSON Web Key.
      if (text.length < SHORTEST_RUN || holder?.kty !== undefined) continue;
      for (const run of runsIn(text)) {
        // Cached pages and scripts are full of encoded files.
        const isIncidental =
          decrypted || (route.surface === 'cacheStorage' && run.text.length * 2 < text.length);
        if (run.form === 'envelope' || !isIncidental) this.#note(run, name, sighting);
      }
    }
  }

  /** Call it once an observation has been traced. */
  observe(observation: Observation, { origin, tabId }: Source): void {
    const { type, time } = observation;
    if (type === 'cipher') return this.#encrypted(toCharacters(fromBase64(observation.head)));
    if (type === 'document') return this.keys.noteInline(origin, observation);
    const isSweep = type === 'area' || type === 'snapshot' || type === 'sweep-start' || type === 'sweep-end';
    if (!isSweep && type !== 'remove') return;
    const { surface } = observation;
    const tab = surface === 'sessionStorage' || surface === 'windowName' ? tabId : undefined;
    const location =
      'key' in observation ? observation.key : 'location' in observation ? observation.location : undefined;
    const isHere = (data: Unreadable): boolean =>
      data.tabId === tab && isAt(data, { surface, origin, location: location ?? data.location });
    if (type === 'remove') return this.#markGone(isHere, time);
    const store = keyOf(surface, origin, tab, location);
    const start = this.#sweeping.get(store) ?? time;
    if (type === 'sweep-start' || (type === 'snapshot' && observation.more))
      return void this.#sweeping.set(store, start);
    this.#sweeping.delete(store);
    if (this.#swept.size >= MOST_STORES) this.#swept.clear();
    this.#swept.set(store, start);
    this.#markGone((data) => isHere(data) && data.lastSeen < start, time);
  }

  /** Ends a batch. With `again`, older pieces are held against the tokens even if no token is new. */
  settle(again = false): void {
    const { facts } = this.#tracer.journal;
    if (this.#pieces.size === 0) return;
    const weighed = keyOf(
      facts.tokenCount,
      facts.restorations.at(-1)?.tokenId,
      facts.restorations.at(-1)?.loadedAt,
    );
    const pieces = again || weighed !== this.#weighed ? [...this.#pieces.values()] : this.#fresh;
    this.#weighed = weighed;
    this.#fresh = [];
    const waiting = pieces.filter(({ state }) => state === 'waiting');
    if (waiting.length === 0 || facts.paused) return;
    const tokens = this.#tracer.learner.ledger.recent.filter(isOwnCredential);
    const all = tokens.map((token) => whereaboutsOf(facts, token)).filter(({ isKept }) => !isKept);
    const isSuspect = (data: Unreadable): boolean =>
      all.some(
        (known) =>
          followsArrival(data, known) ||
          facts.restorations.some((each) => each.tokenId === known.token.id && explains(data, each, known)),
      );
    for (const piece of waiting) {
      const { data } = piece;
      if (data.form !== 'envelope' && !isSuspect(data)) continue;
      if (data.form === 'envelope' || this.#isUnexplained(piece)) this.#list(piece);
      else piece.state = 'harmless';
    }
  }

  clear(): void {
    const { facts } = this.#tracer.journal;
    facts.unreadable = facts.unreadable.filter(({ goneAt }) => goneAt === undefined);
    facts.restorations = [];
  }

  #note(run: Run, name: string, sighting: Sighting): void {
    const { route, time, owner } = sighting;
    const { surface, origin, location } = route;
    // No part of the data goes into its id, which is saved. A checksum tells apart the versions of one entry.
    const id = `${surface} ${origin} ${owner?.tabId} ${run.size} ${checksumOf(run.text)} ${location.slice(0, LONGEST_NAME)}`;
    let piece = this.#pieces.get(id);
    if (!piece) {
      // It is listed already if the extension's worker has been restarted.
      const listed = this.#tracer.journal.facts.unreadable.find((each) => each.id === id);
      piece = { data: listed ?? this.#describe(id, run, sighting), run, name, sighting, state: 'waiting' };
      this.#remember(piece);
    }
    const { data } = piece;
    if (route.action === 'stored' && piece.sighting.route.action !== 'stored') {
      // A sweep can overtake the report of a write.
      piece.sighting = sighting;
      if (data.writtenAt >= time) Object.assign(data, this.#describe(id, run, sighting));
    }
    data.lastSeen = Math.max(data.lastSeen, time);
    data.goneAt = undefined;
    this.keys.openWithKnownKeys(piece, sighting);
  }

  #describe(id: string, { form, size }: Run, { route, time, stack, owner }: Sighting): Unreadable {
    const { surface, origin, location, action, worker } = route;
    const data = { id, surface, origin, location, tabId: owner?.tabId, form, size, lastSeen: time };
    if (action === 'stored') {
      const writer = worker ? 'worker' : 'page';
      return { ...data, absentAt: time, writtenAt: time, writer, stack: trimStack(stack) };
    }
    // What has been forgotten would seem new to every sweep.
    const sweptAt = this.#hasForgotten
      ? undefined
      : this.#swept.get(keyOf(surface, origin, data.tabId, undefined));
    return { ...data, absentAt: sweptAt ?? 0, writtenAt: sweptAt === undefined ? 0 : time, stack: '' };
  }

  #remember(piece: Piece): void {
    this.#pieces.set(piece.data.id, piece);
    this.#fresh.push(piece);
    this.#characters += piece.run.text.length;
    if (this.#pieces.size <= MOST_PIECES && this.#characters <= MOST_CHARACTERS) return;
    this.#hasForgotten = true;
    // A quarter goes at once, so that this is rare. What is listed still needs its text.
    const listed = new Set(this.#tracer.journal.facts.unreadable);
    for (const [id, { data, run }] of this.#pieces) {
      const isTooLarge = this.#characters > 0.75 * MOST_CHARACTERS;
      if (this.#pieces.size <= 0.75 * MOST_PIECES && !isTooLarge) break;
      if (listed.has(data) && !isTooLarge) continue;
      this.#pieces.delete(id);
      this.#characters -= run.text.length;
    }
  }

  /** Whether script made it, and what it holds cannot be read. */
  #isUnexplained({ run, data }: Piece): boolean {
    const { journal, learner } = this.#tracer;
    const isFromServer =
      data.surface === 'cookie' &&
      Object.values(journal.facts.cookies).some(({ name, setBy }) => name === data.location && setBy);
    return (
      !isFromServer &&
      isOpaque(run) &&
      !this.#heads?.find(toCharacters(bytesOf(run))) &&
      learner.ledger.isNewValue(run.text) &&
      !this.#tracer.wasInReply(run.text)
    );
  }

  #list(piece: Piece): void {
    const { journal } = this.#tracer;
    const { data } = piece;
    const { unreadable } = journal.facts;
    piece.state = 'listed';
    journal.needs.keys = true;
    if (unreadable.includes(data)) return;
    unreadable.push(data);
    journal.changed();
    const here = unreadable.filter((each) => isAt(each, data));
    const crowd = here.length > MOST_AT_PLACE ? here : unreadable.length > MOST_LISTED ? unreadable : [];
    // The oldest makes room. The largest stays, as it can hold a token that no other can.
    const largest = Math.max(...crowd.map(({ size }) => size));
    const leaving = crowd.find(({ size }) => size < largest) ?? crowd[0];
    if (leaving) unreadable.splice(unreadable.indexOf(leaving), 1);
  }

  #encrypted(head: string): void {
    if (!this.#heads || this.#heads.size >= MOST_HEADS) this.#heads = new Matcher();
    this.#heads.add(head, true);
    for (const { id } of this.#tracer.journal.facts.unreadable) {
      const piece = this.#pieces.get(id);
      if (piece && toCharacters(bytesOf(piece.run)).includes(head)) this.keys.unlist(piece, 'harmless');
    }
  }

  #markGone(isGone: (data: Unreadable) => boolean, time: number): void {
    for (const data of this.#tracer.journal.facts.unreadable) if (isGone(data)) data.goneAt ??= time;
  }
}

/** Of the two ends of a text, which is where two ciphertexts differ. */
function checksumOf(text: string): number {
  const ends = text.length > 128 ? text.slice(0, 64) + text.slice(-64) : text;
  let sum = 0;
  for (let index = 0; index < ends.length; index++) sum = Math.imul(sum ^ ends.charCodeAt(index), 16_777_619);
  return sum;
}
