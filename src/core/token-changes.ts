import { dequal } from 'dequal/lite';
import type { AuditState } from './schema/protocol.js';
import type { Token } from './schema/report.js';

/** A long audit's tokens and trails are megabytes that rarely change, so a watcher is sent only what is new to it. */

export interface StateChanges {
  /** Its report has only the tokens that have changed. */
  state: AuditState;
  /** The ids of all tokens, in the report's order. */
  tokenIds: string[];
}

const withTokens = (state: AuditState, tokens: Token[]): AuditState => ({
  ...state,
  report: { ...state.report, tokens },
});

export class TokenChanges {
  #newest = new Map<string, { token: Token; revision: number }>();

  /** Has to see every state that is handed out. */
  note({ revision, report }: AuditState): void {
    const before = this.#newest;
    this.#newest = new Map();
    for (const token of report.tokens) {
      const known = before.get(token.id);
      this.#newest.set(token.id, known && dequal(known.token, token) ? known : { token, revision });
    }
  }

  /** For a watcher that holds the state of revision `after`. */
  since(after: number, state: AuditState): StateChanges {
    const { tokens } = state.report;
    const changed = tokens.filter(({ id }) => (this.#newest.get(id)?.revision ?? Infinity) > after);
    return { state: withTokens(state, changed), tokenIds: tokens.map(({ id }) => id) };
  }
}

export function applyChanges(held: AuditState | null, { state, tokenIds }: StateChanges): AuditState {
  const known = [...(held?.report.tokens ?? []), ...state.report.tokens];
  const byId = new Map(known.map((token) => [token.id, token]));
  return withTokens(
    state,
    tokenIds.flatMap((id) => byId.get(id) ?? []),
  );
}
