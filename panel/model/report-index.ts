import { fixesOf } from '../../src/core/fixes/fixes.js';
import { withFindings, type ShownFix } from '../../src/core/formats/shown-fix.js';
import type { Finding, SavedReport, Token } from '../../src/core/schema/report.js';
import { SEVERITIES, type Severity } from '../../src/core/schema/terms.js';

/** A finding that has a `reason` has been accepted. */
export type ListedFinding = Finding & { reason?: string };

export interface ReportIndex {
  report: SavedReport;
  fixes: ShownFix[];
  findings: Map<string, ListedFinding>;
  tokens: Map<string, Token>;
}

export function indexReport(report: SavedReport): ReportIndex {
  return {
    report,
    fixes: withFindings(fixesOf(report), report.findings),
    findings: new Map([...report.findings, ...report.accepted].map((finding) => [finding.id, finding])),
    tokens: new Map(report.tokens.map((token) => [token.id, token])),
  };
}

/** The entries that exist: a long audit forgets old tokens that a finding still names. */
export function lookUp<T>(entries: Map<string, T>, ids: Iterable<string | undefined>): T[] {
  return [...new Set(ids)].flatMap((id) => (id === undefined ? [] : (entries.get(id) ?? [])));
}

/** Verified findings come first within a severity. */
export function bySeverity(a: Finding, b: Finding): number {
  return (
    SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
    Number(!a.verified) - Number(!b.verified)
  );
}

export function countOf(findings: Finding[], severity: Severity): number {
  return findings.filter((finding) => finding.severity === severity).length;
}

export function findingsOf({ findings }: ReportIndex, token: Token): ListedFinding[] {
  return lookUp(
    findings,
    token.trail.map((step) => step.findingId),
  );
}
