import { remember } from '../../collections.js';
import type { Owner, Route, Source, TokenRecord } from '../../facts.js';
import { SURFACE_TABLE } from '../../schema/surfaces.js';
import { originOf, withoutQuery } from '../../urls.js';
import { wantStack, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { Reply } from '../learn/evidence.js';
import type { Learner } from '../learn/learner.js';
import type { Found } from '../learn/ledger.js';
import type { Exposures, Occasion } from './exposures.js';
import { urlRoute } from './routes.js';

/** Where and when a value was seen. It is kept with the value, in case that turns out to hold a token. */
export interface Sighting extends Occasion {
  route: Route;
  /** Named in the coverage when a limit cuts the search short. The default is the route's location. */
  place?: string;
  owner?: Owner;
  recordKey?: unknown;
  /** The request that carried the value, and the address in its Referer if that is where it was. */
  exchange?: Exchange | undefined;
  referer?: string;
  header?: string;
  /** The reply that held the value, and who read it. */
  reply?: Reply;
  reader?: Source;
  /** The value was encrypted to, or decrypted from, bytes that begin with `head`. */
  cipher?: { head: string; reachable: boolean };
  /** The value is the content of a stored ciphertext. `later`: its key was found after it had been seen. */
  decrypted?: 'now' | 'later';
}

/** Whether what is there outlasts its document. */
export const isStore = ({ surface }: Route): boolean =>
  SURFACE_TABLE[surface].keeps && surface !== 'dom' && surface !== 'globals';

/** `late`: the token was learned after the value had passed. `again`: the value has been recorded before. */
interface Timing {
  late: boolean;
  again: boolean;
}

const UNNAMED_CACHE = '(unnamed cache)';

/** Some secrets belong in the page, and being there is no part of their trail. */
function isExposedBy({ kind }: TokenRecord, { surface, via, location }: Route): boolean {
  if (kind === 'csrf') return surface === 'request' && via !== 'cookie';
  // A password's own field is in the markup, and what a script holds of it cannot be told from the script's source.
  return (
    kind !== 'password' || !(surface === 'globals' || (surface === 'dom' && location.startsWith('script')))
  );
}

/** Records what it means that a value held tokens. */
export class Sightings {
  readonly #journal: Journal;
  readonly #learner: Learner;
  readonly #exposures: Exposures;
  /** The probe cannot name every cache. These wait for a sweep, so that a finding's id does not depend on timing. */
  #unnamed: [Sighting, Found, Timing][] = [];

  constructor(journal: Journal, learner: Learner, exposures: Exposures) {
    this.#journal = journal;
    this.#learner = learner;
    this.#exposures = exposures;
  }

  record(sighting: Sighting, all: Found, timing: Timing): void {
    const { route, time, stack, exchange, reply, cipher } = sighting;
    const found: Found = new Map([...all].filter(([token]) => isExposedBy(token, route)));
    if (found.size === 0) return;
    if (sighting.decrypted) for (const token of found.keys()) found.set(token, 'reachable');
    const occasion = { time, stack, again: timing.again || sighting.again };
    if (cipher) {
      const ids = [...found.keys()].map(({ id }) => id);
      // What is being decrypted, or was encrypted before its token was learned, is stored already.
      if (this.#learner.ledger.addCipher(cipher.head, ids, cipher.reachable))
        this.#journal.sweep(timing.late ? 'all' : 'flat');
    } else if (route.surface === 'cacheStorage' && !route.location) {
      if (this.#unnamed.push([sighting, found, timing]) === 1) this.#journal.sweep('all');
    } else if (SURFACE_TABLE[route.surface].keeps) this.#kept(sighting, found, occasion, timing.late);
    else if (exchange) this.#carried(sighting, exchange, found, occasion);
    else {
      this.#exposures.record(route, found, occasion);
      if (reply) this.#received(sighting, reply, found, timing.late);
    }
  }

  /** Gives the sightings up to `time` the name of the cache in which their tokens were seen. */
  nameCaches(time: number): void {
    for (const waiting of this.#unnamed.splice(0)) {
      const [{ route, time: seen }, found, timing] = waiting;
      const named = Object.values(this.#journal.facts.exposures).find(
        ({ surface, origin, hits }) =>
          surface === 'cacheStorage' &&
          origin === route.origin &&
          [...found.keys()].some(({ id }) => hits[id]),
      );
      const location = named?.location ?? UNNAMED_CACHE;
      if (!named && seen > time) this.#unnamed.push(waiting);
      else this.record({ ...waiting[0], route: { ...route, location } }, found, { ...timing, late: true });
    }
  }

  #kept({ route, owner = {}, recordKey }: Sighting, found: Found, occasion: Occasion, late: boolean): void {
    const { surface, origin, location, action } = route;
    const exposure =
      action === 'found'
        ? this.#exposures.recordFound(route, found, occasion.time)
        : this.#exposures.record(route, found, occasion);
    if (exposure && typeof recordKey === 'string' && surface === 'indexedDB')
      remember((exposure.recordKeys ??= []), recordKey, 10);
    // The value may be long gone when its token is learned, and only a sweep can tell.
    if (!late) return action === 'read' ? undefined : this.#exposures.hold(route, owner, found);
    if (surface !== 'indexedDB' && surface !== 'cacheStorage') this.#journal.sweep('flat');
    else this.#journal.needs.stores.push({ origin, store: { surface, location } });
  }

  #carried(sighting: Sighting, exchange: Exchange, found: Found, occasion: Occasion): void {
    const { referer, header } = sighting;
    const isItsHeader = header !== undefined && [...found.keys()].some((token) => token.header === header);
    const route: Route = isItsHeader ? { ...sighting.route, via: 'authorization' } : sighting.route;
    const { via = 'body', origin } = route;
    const { url, carried } = exchange;
    if (referer) this.#exposures.record(urlRoute(referer, 'referer'), found, occasion);
    else
      for (const token of found.keys())
        if ((carried.get(token) ?? 'cookie') === 'cookie') carried.set(token, via);
    if (via === 'path' || via === 'query' || via === 'hint') {
      // A page's own address belongs to that page, wherever the link to it was.
      const owner = exchange.resource.endsWith('_frame') ? originOf(url) : origin;
      wantStack(exchange, this.#exposures.record(urlRoute(url, via, owner), found, occasion));
    }
    const awake: Found = new Map([...found].filter(([token]) => via !== 'cookie' || !token.dormant));
    wantStack(exchange, this.#exposures.record(route, awake, occasion));
    this.#journal.touched.add(exchange);
  }

  #received({ route, reader }: Sighting, reply: Reply, found: Found, late: boolean): void {
    const { facts, touched } = this.#journal;
    const tokens = [...found.keys()];
    const handedOut = this.#learner.weigh({ type: 'in-reply', reply, tokens, late });
    if (handedOut.length > 0 && reply.exchange) touched.add(reply.exchange);
    if (!reader || reader.worker || !reader.url.startsWith('http')) return;
    if (!tokens.some(({ issuedBy }) => issuedBy === route.location)) return;
    remember(facts.authPages, withoutQuery(reader.url));
    if (reader.isTopFrame) remember(facts.appOrigins, reader.origin);
  }
}
