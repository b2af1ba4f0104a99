import { Entry } from '../../decode/layers.js';
import { keyOf } from '../../collections.js';
import type { Place, Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import type { Exposures } from './exposures.js';
import { isNumbered, joinNumbered, joinSpelling, mayBeCut, type Whole } from './pieces.js';
import type { Tracer } from './tracer.js';

/** A flat store of strings: localStorage, one tab's sessionStorage, or the cookies that script can read. */
export interface AreaId {
  surface: 'localStorage' | 'sessionStorage' | 'cookie';
  origin: string;
  tabId?: number | undefined;
}

export interface Write {
  time: number;
  stack?: string | undefined;
  /** A sweep met the value; nobody was seen writing it. */
  swept?: boolean;
  /** The value was there already. */
  unchanged?: boolean;
}

interface Area {
  id: AreaId;
  /** The newest entries, kept so that pieces of one value can be put together. */
  entries: Map<string, string>;
  /** Writes since pieces were last looked for. */
  fresh: Map<string, Write>;
  /** Pieces that wait for the next sweep. Searched without the rest, one would give a finding and a token of its own. */
  waiting: Set<string>;
  wholes: Map<string, Whole>;
}

const MOST_ENTRIES = 300;
const LONGEST_PIECE = 1_000_000;
const MOST_AREAS = 100;

export class Areas {
  readonly #tracer: Tracer;
  readonly #exposures: Exposures;
  readonly #areas = new Map<string, Area>();
  #last: Area | undefined;

  constructor(tracer: Tracer, exposures: Exposures) {
    this.#tracer = tracer;
    this.#exposures = exposures;
  }

  observe(observation: ObservationOf<'set' | 'remove' | 'area'>, { origin, tabId }: Source): void {
    const { surface, time } = observation;
    const id = { surface, origin, tabId: surface === 'sessionStorage' ? tabId : undefined };
    if (observation.type === 'set') this.set(id, observation.key, observation.value, observation);
    else if (observation.type === 'remove') this.remove(id, observation.key, time);
    else this.#replace(id, observation.entries, time);
  }

  set(id: AreaId, key: string, value: string, write: Write): void {
    const area = this.#areaOf(id);
    // A piece waits for the others, unless it is about to be overwritten.
    if (area.fresh.has(key) && isNumbered(key) && area.entries.get(key) !== value) this.#join(area);
    if (area.entries.size >= MOST_ENTRIES * 2) this.#trim(area);
    area.entries.delete(key);
    if (value.length <= LONGEST_PIECE) {
      area.entries.set(key, value);
      // The write that was seen has the line of code, so a sweep does not take its place.
      if (!(write.swept && area.fresh.has(key))) area.fresh.set(key, write);
      if (write.swept && write.unchanged) area.waiting.delete(key);
      else if (mayBeCut(key, value, this.#isToken)) {
        area.waiting.add(key);
        this.#tracer.journal.sweep('flat');
      }
    }
    if (!isNumbered(key) || value.length > LONGEST_PIECE) this.#search(area, key, value, write);
  }

  /** Without a key, clears the area. */
  remove(id: AreaId, key: string | undefined, time: number): void {
    const area = this.#areaOf(id);
    if (key === undefined || area.entries.has(key)) this.#join(area);
    const exposures = this.#exposures;
    if (key === undefined) {
      area.entries.clear();
      area.wholes.clear();
      return this.#releaseAll(id, Infinity, time);
    }
    area.entries.delete(key);
    exposures.release(exposures.holding(placeOf(id, key), id.tabId), Infinity, time);
    this.#dropBrokenWholes(area, time);
  }

  /** Takes the whole content from a sweep. */
  #replace(id: AreaId, entries: [string, string][], time: number): void {
    const area = this.#areaOf(id);
    this.#join(area);
    const step = this.#exposures.nextStep();
    area.entries.clear();
    area.wholes.clear();
    // In order of keys, so that pieces of one value are in memory together. None has to wait, as all are here.
    for (const [key, value] of entries.toSorted(([a], [b]) => (a < b ? -1 : 1)))
      this.set(id, key, value, { time, swept: true, unchanged: true });
    this.#join(area);
    this.#releaseAll(id, step, time);
  }

  /** Ends a batch of writes. With `isLast`, no piece waits for more. */
  settle(isLast = false): void {
    for (const area of this.#areas.values()) if (isLast || area.waiting.size === 0) this.#join(area);
  }

  readonly #isToken = (value: string): boolean => this.#tracer.learner.ledger.values.get(value) !== undefined;

  #areaOf(id: AreaId): Area {
    const last = this.#last;
    if (last?.id.origin === id.origin && last.id.surface === id.surface && last.id.tabId === id.tabId)
      return last;
    const key = keyOf(id.surface, id.origin, id.tabId);
    let area = this.#areas.get(key);
    if (!area) {
      if (this.#areas.size >= MOST_AREAS) {
        this.settle(true);
        this.#areas.clear();
      }
      area = { id, entries: new Map(), fresh: new Map(), waiting: new Set(), wholes: new Map() };
      this.#areas.set(key, area);
    }
    return (this.#last = area);
  }

  #trim(area: Area): void {
    this.#join(area);
    const pieces = new Set([...area.wholes.values()].flatMap(({ keys }) => keys));
    area.entries = new Map(
      [...area.entries].filter(([key], index) => index >= MOST_ENTRIES || pieces.has(key)),
    );
  }

  #releaseAll(id: AreaId, step: number, time: number): void {
    const exposures = this.#exposures;
    for (const holding of exposures.holdings(id.surface, id.origin)) {
      if (holding.tabId === id.tabId) exposures.release(holding, step, time);
    }
  }

  #dropBrokenWholes(area: Area, time: number, still?: Whole[]): void {
    const exposures = this.#exposures;
    for (const { location, keys } of area.wholes.values()) {
      const isIntact = keys.every((key) => area.entries.has(key) && !area.fresh.has(key));
      if (isIntact || still?.some((whole) => whole.location === location)) continue;
      area.wholes.delete(location);
      exposures.release(exposures.holding(placeOf(area.id, location), area.id.tabId), Infinity, time);
    }
  }

  #join(area: Area): void {
    const { entries, fresh } = area;
    if (fresh.size === 0) return;
    const { ledger, vocabulary } = this.#tracer.learner;
    const isFresh = ({ keys }: Whole): boolean => keys.some((key) => fresh.has(key));
    // Numbered keys are often just a list. They are one value only if joining them reveals something.
    const revealsToken = ({ location, keys, value }: Whole): boolean => {
      const inPieces = ledger.find(keys.map((key) => [entries.get(key)]));
      if ([...ledger.find(value).keys()].some((token) => !inPieces.has(token))) return true;
      const lengths = keys.map((key) => entries.get(key)?.length ?? 0);
      const isEvenlyCut =
        lengths.slice(1, -1).every((length) => length === lengths[0]) &&
        (lengths.at(-1) ?? 0) <= (lengths[0] ?? 0);
      return (
        isEvenlyCut &&
        (vocabulary.meaningOf(location).hinted !== undefined || /^(?:\{|%7B|\w{0,8}-?eyJ)/.test(value))
      );
    };
    const wholes = joinNumbered(entries, this.#isToken).filter(
      (whole) => isFresh(whole) && revealsToken(whole),
    );
    const joined = new Set(wholes.flatMap(({ keys }) => keys));
    for (const token of ledger.recent) {
      const whole = joinSpelling(entries, token.value);
      if (whole && isFresh(whole) && !whole.keys.some((key) => joined.has(key))) wholes.push(whole);
    }
    let time = 0;
    for (const [key, write] of fresh) {
      time = write.time;
      if (isNumbered(key) && !joined.has(key)) this.#search(area, key, entries.get(key) ?? '', write);
    }
    this.#dropBrokenWholes(area, time, wholes);
    for (const whole of wholes) {
      area.wholes.set(whole.location, whole);
      const write = whole.keys.map((key) => fresh.get(key)).find((each) => each !== undefined) as Write;
      this.#search(area, whole.location, whole.value, write);
    }
    fresh.clear();
    area.waiting.clear();
  }

  #search({ id }: Area, key: string, value: string, { time, stack, swept }: Write): void {
    const step = this.#exposures.nextStep();
    const route = { ...placeOf(id, key), action: swept ? 'found' : 'stored' } as const;
    // As an entry, the key is searched too, and names the value.
    this.#tracer.trace(new Entry(key, value), { route, time, stack, owner: { tabId: id.tabId } });
    this.#exposures.release(this.#exposures.holding(route, id.tabId), step, time);
  }
}

function placeOf({ surface, origin }: AreaId, location: string): Place {
  return { surface, origin, location };
}
