import { remember } from '../../collections.js';
import type { Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import { withoutQuery } from '../../urls.js';
import { headerOf, type Exchange } from '../exchange.js';
import type { Journal } from '../journal.js';
import type { Learner } from '../learn/learner.js';
import type { Trace } from '../trace/index.js';
import { Experiments } from './experiments.js';
import { Logins } from './logins.js';
import { Logouts } from './logouts.js';
import { noteRead } from './reads.js';
import { Refreshes } from './refreshes.js';

/** The third stage: follows logins, refreshes and logouts through the exchanges that were traced. */
export class Session {
  readonly logouts: Logouts;
  readonly refreshes: Refreshes;
  readonly experiments: Experiments;
  readonly #logins: Logins;
  readonly #journal: Journal;

  constructor(
    journal: Journal,
    learner: Learner,
    trace: Pick<Trace, 'recent' | 'keepCookies' | 'confirmCookie'>,
  ) {
    this.#journal = journal;
    this.logouts = new Logouts(journal);
    this.refreshes = new Refreshes(journal, learner, trace.recent);
    this.experiments = new Experiments(journal, learner, this.refreshes, trace);
    this.#logins = new Logins(journal, this.logouts, trace);
  }

  /** Runs whenever more is known of an exchange, so every step has to bear repeating. */
  review(exchange: Exchange): void {
    this.logouts.review(exchange);
    if (exchange.isLogout) return;
    if (exchange.end !== undefined) this.refreshes.review(exchange);
    this.#logins.review(exchange);
    noteRead(this.#journal, exchange);
    const page =
      exchange.page ?? (exchange.tabId >= 0 ? headerOf(exchange.requestHeaders, 'referer') : undefined);
    if (
      exchange.issued.size > 0 &&
      page?.startsWith('http') &&
      remember(this.#journal.facts.authPages, withoutQuery(page))
    )
      this.#journal.changed();
  }

  loginForm({ shown, time }: ObservationOf<'login-form'>, source: Source): void {
    if (!source.isTopFrame) return;
    this.#logins.form(shown, time, source);
    if (shown) this.logouts.formShown(time);
    else this.logouts.formGone();
  }

  settle(): void {
    this.logouts.settle();
  }
}
