import type { ActiveEvent } from '../events.js';
import type { Journal } from '../journal.js';
import type { Learner } from '../learn/learner.js';
import type { Trace } from '../trace/index.js';
import type { Refreshes } from './refreshes.js';

/** Records what the active checks sent and found out. */
export class Experiments {
  readonly #journal: Journal;
  readonly #learner: Learner;
  readonly #refreshes: Refreshes;
  readonly #trace: Pick<Trace, 'confirmCookie'>;

  constructor(journal: Journal, learner: Learner, refreshes: Refreshes, trace: Pick<Trace, 'confirmCookie'>) {
    this.#journal = journal;
    this.#learner = learner;
    this.#refreshes = refreshes;
    this.#trace = trace;
  }

  take(event: ActiveEvent): void {
    const { facts } = this.#journal;
    const { ledger, candidates } = this.#learner;
    const active = (facts.active ??= { checks: {}, requests: [] });
    const spent = 'spent' in event ? facts.tokens[event.spent ?? ''] : undefined;
    if (spent) spent.spentByChecks = true;
    this.#journal.changed();
    ledger.beginValue('response', 'an active check');
    switch (event.type) {
      case 'active-request':
        return void active.requests.push(event.request);
      case 'active-rotation': {
        const [successor] = this.#learner.weigh({ ...event, type: 'rotated-by-check' });
        return spent && this.#refreshes.link(spent, successor, event.time);
      }
      case 'active-proof':
        for (const token of this.#learner.weigh({ ...event, type: 'opened' })) {
          const first = facts.tokens[token.reissues?.id ?? ''];
          for (const each of first?.kind === 'session' ? [first, token] : [token])
            Object.assign(each, { proof: event.proof, fallback: false });
          if (event.cookie === undefined) continue;
          this.#trace.confirmCookie(event.cookie, token);
          const keeper = facts.logins.findLast(
            ({ cookies, hasPassword, refusal }) => hasPassword && !refusal && cookies?.includes(token.value),
          );
          const wasAnonymous = Object.values(facts.cookies).some(
            ({ tokenId, setBy }) => tokenId === token.id && setBy,
          );
          if (keeper && event.isAlone && wasAnonymous && token.login === undefined) token.keptBy = keeper.id;
        }
        return;
      case 'active-cleared': {
        const token = ledger.get(event.value);
        if (token && !token.proof) (facts.tokens[token.reissues?.id ?? ''] ?? token).opensNothing = true;
        delete candidates.values.get(event.value)?.doubt;
        return;
      }
      case 'active-doubt': {
        const token = facts.tokens[event.tokenId];
        if (token) (facts.tokens[token.reissues?.id ?? ''] ?? token).doubt = event.reason;
        return;
      }
      case 'active-markers':
        for (const read of facts.reads) if (read.url === event.url) read.markers = event.markers;
        return;
      case 'active-outcome': {
        const { rule, status } = event.outcome;
        const earlier = active.checks[rule]?.status ?? 'inconclusive';
        // A later run that could not judge leaves an earlier verdict standing.
        if (status !== 'inconclusive' || earlier === 'inconclusive') active.checks[rule] = event.outcome;
      }
    }
  }
}
