import type { ShownFix } from '../../src/core/formats/shown-fix.js';
import type { Finding, Token } from '../../src/core/schema/report.js';
import type { ListedFinding } from './report-index.js';
import type { Trail, TrailRow } from './trail-rows.js';
import { LANE_NAMES, SURFACE_NAMES } from './wording.js';

/** Every word must occur, in any case; a word after "-" must not. As in the Network panel. */
export function matcher<Item>(query: string, textOf: (item: Item) => string): (item: Item) => boolean {
  const words = query
    .toLowerCase()
    .split(/\s+/)
    .filter((word) => word && word !== '-');
  if (words.length === 0) return () => true;
  const wanted = words.filter((word) => !word.startsWith('-'));
  const unwanted = words.filter((word) => word.startsWith('-')).map((word) => word.slice(1));
  return (item) => {
    const text = textOf(item).toLowerCase();
    return wanted.every((word) => text.includes(word)) && !unwanted.some((word) => text.includes(word));
  };
}

export function findingText(finding: ListedFinding): string {
  const { id, rule, severity, confidence, origin, location, title, summary, sdk, worker, reason } = finding;
  const file = (finding.frame?.original ?? finding.frame)?.url;
  const place = [SURFACE_NAMES[finding.surface], origin, location, worker, file];
  const evidence = finding.verified ? `${confidence} verified` : confidence;
  return [id, rule, severity, evidence, title, summary, sdk, reason, ...place, ...finding.tokenKinds].join(
    ' ',
  );
}

/** Each fix that has a matching finding, with the first such finding as its `place`. */
export function filterFixes(fixes: ShownFix[], query: string): { fix: ShownFix; place: Finding }[] {
  return fixes.flatMap((fix) => {
    const place = fix.findings.find(matcher(query, (finding) => `${fix.title} ${findingText(finding)}`));
    return place ? { fix, place } : [];
  });
}

export function tokenText({ label, kind, format, issuer, places, names = [] }: Token): string {
  return [
    label,
    kind,
    format,
    issuer,
    ...names,
    ...places.flatMap(({ surface, location }) => [SURFACE_NAMES[surface], location]),
  ].join(' ');
}

function stepText({ token, step, finding }: TrailRow): string {
  return `${token.label} ${step?.text} ${step && LANE_NAMES[step.lane]} ${finding?.severity ?? ''}`;
}

/** The matching steps, each run of them under its trail's heading. */
export function filterTrails(trails: Trail[], query: string, onlyFindings: boolean): TrailRow[] {
  const matches = matcher(query, stepText);
  const rows: TrailRow[] = [];
  for (const { head, steps } of trails) {
    const before = rows.push(head);
    for (const row of steps) if ((row.finding || !onlyFindings) && matches(row)) rows.push(row);
    if (rows.length === before && (onlyFindings || query.trim())) rows.pop();
  }
  return rows;
}
