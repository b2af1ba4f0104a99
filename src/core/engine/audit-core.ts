import { keyOf } from '../collections.js';
import type { Facts } from '../facts.js';
import { describeLimit, MAX_TOKENS } from '../limits.js';
import type { StoreLocation } from '../schema/observation.js';
import type { Settings } from '../schema/settings.js';
import { SURFACES, type Surface } from '../schema/terms.js';
import { Ledger } from '../tokens/ledger.js';
import { Vocabulary } from '../tokens/vocabulary.js';
import { Exposures } from './exposures.js';
import { forgetTokens } from './forgetting.js';
import { Tracer } from './tracer.js';

/** What the engine asks of the browser side. */
export interface Needs {
  /** The facts have changed. */
  changed(): void;
  /** Only a count or a time has changed, which can wait. */
  counted(): void;
  /** `flat`: web storage, cookies and registrations. `all`: databases and caches too. */
  sweep(depth: 'flat' | 'all'): void;
  sweepStore(origin: string, store: StoreLocation): void;
  /** The browser's cookie jar should be read. */
  cookies(): void;
  /** A logout has begun or gone on, and should be checked once it has settled. */
  logout(): void;
}

const MAX_GAPS = 100;

/** The parts that every sensor's handler works with. */
export class AuditCore {
  readonly facts: Facts;
  readonly needs: Needs;
  readonly ledger: Ledger;
  readonly tracer: Tracer;
  readonly exposures: Exposures;
  settings: Settings;
  vocabulary: Vocabulary;
  /** While paused, tokens are still learned, so that they stay traced and redacted. */
  paused = false;

  constructor(facts: Facts, settings: Settings, needs: Needs) {
    this.facts = facts;
    this.needs = needs;
    this.settings = settings;
    this.vocabulary = new Vocabulary(settings.tokenNames);
    this.exposures = new Exposures(this);
    this.tracer = new Tracer(this);
    this.ledger = new Ledger(facts, {
      added: (token) => this.tracer.noteLearned(token),
      changed: () => needs.changed(),
      heldIds: () => this.exposures.heldIds(),
      evicting: (tokens) => {
        forgetTokens(facts, tokens, this.ledger.values);
        this.exposures.reindex();
        this.noteGap(
          SURFACES,
          `More tokens were seen than can be traced at once (${MAX_TOKENS}), so some older ones no longer are.`,
        );
      },
    });
  }

  configure(settings: Settings): void {
    this.settings = settings;
    this.vocabulary = new Vocabulary(settings.tokenNames);
    this.needs.changed();
  }

  /** Marks surfaces as only partly watched. A gap with a `key` can be closed or reworded later. */
  noteGap(surfaces: readonly Surface[], reason: string, key = keyOf(reason, ...surfaces)): void {
    const { gaps } = this.facts;
    if (gaps[key]?.reason === reason) return;
    // Past the cap each surface keeps one more gap, so none of them can pass for watched.
    const isFull = !gaps[key] && Object.keys(gaps).length >= MAX_GAPS;
    gaps[isFull ? keyOf('more', ...surfaces) : key] = { surfaces, reason };
    this.needs.changed();
  }

  closeGap(key: string): void {
    if (!this.facts.gaps[key]) return;
    delete this.facts.gaps[key];
    this.needs.changed();
  }

  noteLimit(surface: Surface, place: string, limit: string): void {
    this.noteGap([surface], describeLimit(place, limit));
  }
}
