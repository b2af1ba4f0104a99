import type { BaselineCandidate, BaselineEntry } from '../../src/core/baseline.js';
import { fixesOf } from '../../src/core/fixes/fixes.js';
import type { SavedReport } from '../../src/core/schema/report.js';
import { bySeverity, type ListedFinding } from './report-index.js';
import { originOf } from './urls.js';

/**
 * Does here what the engine does for a running audit, so that accepting also works on a stopped audit and a
 * saved report. `withdrawn` holds the ids whose acceptance the user took back.
 */
export function applyAcceptances(
  report: SavedReport,
  remembered: BaselineEntry[],
  withdrawn: Set<string>,
): SavedReport {
  const reasons = new Map(remembered.map(({ id, reason }) => [id, reason]));
  const next: SavedReport = { ...report, findings: [], accepted: [] };
  const all: ListedFinding[] = [...report.findings, ...report.accepted];
  for (const { reason: given, ...finding } of all.sort(bySeverity)) {
    const reason = reasons.get(finding.id) ?? (withdrawn.has(finding.id) ? undefined : given);
    if (reason === undefined) next.findings.push(finding);
    else next.accepted.push({ ...finding, reason });
  }
  return { ...next, fixes: fixesOf(next) };
}

/** This app's acceptances, with those that this audit did not happen to raise, and no other app's. */
export function acceptedForBaseline(report: SavedReport, remembered: BaselineEntry[]): BaselineCandidate[] {
  const seen = [...report.findings, ...report.accepted];
  const origins = new Set([originOf(report.url), ...seen.map(({ origin }) => origin)]);
  const ids = new Set(seen.map(({ id }) => id));
  return [...report.accepted, ...remembered.filter(({ id, origin }) => origins.has(origin) && !ids.has(id))];
}
