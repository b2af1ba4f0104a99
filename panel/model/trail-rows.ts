import type { Lane, Token, TrailStep } from '../../src/core/schema/report.js';
import type { TokenKind } from '../../src/core/schema/terms.js';
import type { ListedFinding, ReportIndex } from './report-index.js';

export interface TrailRow {
  key: string;
  token: Token;
  /** All the tokens of the trail, oldest first. */
  chain: Token[];
  /** Absent on the row that heads a trail. */
  step?: TrailStep;
  finding?: ListedFinding;
}

/** The steps of a token and of those that replaced it. */
export interface Trail {
  head: TrailRow;
  steps: TrailRow[];
}

const KIND_ORDER: TokenKind[] = ['refresh', 'session', 'access', 'id', 'link', 'password', 'csrf'];

/** Tokens that replaced each other, as one list each. The session's own kinds come first. */
function chainsOf({ report, tokens }: ReportIndex): Token[][] {
  const byKind = report.tokens.toSorted(
    (a, b) => KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind) || a.firstSeen - b.firstSeen,
  );
  const chainOf = new Map<Token, Token[]>();
  for (const first of byKind) {
    const walked = new Set<Token>();
    let token: Token | undefined = first;
    while (token && !chainOf.has(token) && !walked.has(token)) {
      walked.add(token);
      token = token.successor === undefined ? undefined : tokens.get(token.successor);
    }
    // Two tokens can have one successor, as when two tabs refresh.
    const chain = (token && chainOf.get(token)) ?? [];
    for (const member of walked) {
      chain.push(member);
      chainOf.set(member, chain);
    }
  }
  return [...new Set(chainOf.values())].map((chain) => chain.sort((a, b) => a.firstSeen - b.firstSeen));
}

/** Each token straight after the one that it replaced. */
export function inRotationOrder(index: ReportIndex): Token[] {
  return chainsOf(index).flat();
}

function stepsOf(chain: Token[], { findings }: ReportIndex): TrailRow[] {
  const timed = chain.flatMap((token) => {
    // The clocks of page and network differ a little, and a token's issue must stay its first step.
    const start = token.trail.reduce((earliest, { time }) => Math.min(earliest, time), Infinity);
    return token.trail.map((step, position) => ({
      time: step.action === 'issued' ? start : step.time,
      row: {
        key: `${token.id}/${position}`,
        token,
        chain,
        step,
        finding: step.findingId === undefined ? undefined : findings.get(step.findingId),
      },
    }));
  });
  if (chain.length > 1) timed.sort((a, b) => a.time - b.time);
  return timed.map(({ row }) => row);
}

export function trailsOf(index: ReportIndex): Trail[] {
  return chainsOf(index).map((chain) => {
    const token = chain[0] as Token;
    return { head: { key: token.id, token, chain }, steps: stepsOf(chain, index) };
  });
}

/** The lanes that the line comes from and goes on to, among the rows on show. */
export function neighbourLanes(rows: TrailRow[], position: number): { from?: Lane; to?: Lane } {
  return { from: rows[position - 1]?.step?.lane, to: rows[position + 1]?.step?.lane };
}
