import type { RuleMetadata } from '../rules/metadata.js';
import { setterOf } from '../fixes/cookies.js';
import type { Cookie, Finding, SavedReport, StackFrame } from '../schema/report.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';
import { KIND_NOUNS, SEVERITIES } from '../schema/terms.js';

/** Control characters, line and direction overrides, lone surrogates, and what XML 1.0 forbids. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\uFFFE\uFFFF]/gu;

export function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Makes text from a page one line that cannot steer a terminal: an escape character becomes `\u001b`. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escapeCharacter);
}

export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : many}`;
}

/** Such as "3 findings: 1 critical, 2 high". */
export function countFindings(findings: readonly Finding[]): string {
  if (findings.length === 0) return 'No findings';
  const counts = SEVERITIES.flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? `${count} ${severity}` : [];
  });
  return `${plural(findings.length, 'finding')}: ${counts.join(', ')}`;
}

/** Prefers the position in the original source. */
export function describeFrame(frame: StackFrame): string {
  const { url, line, column } = frame.original ?? frame;
  const position = `${url}:${line}:${column}`;
  return frame.function ? `${frame.function} (${position})` : position;
}

/** Such as "localStorage auth". */
export function describePlace({ surface, location }: Finding): string {
  const { name } = SURFACE_TABLE[surface];
  return name === location ? name : `${name} ${location}`;
}

/** Such as "refresh token, confirmed, seen 2 times, still there". */
export function describeEvidence(finding: Finding): string {
  const { tokenKinds, confidence, verified, count, present } = finding;
  return [
    tokenKinds.length > 0 && tokenKinds.map((kind) => KIND_NOUNS[kind]).join(' and '),
    verified ? 'verified' : confidence,
    count > 1 && `seen ${count} times`,
    present !== null && (present ? 'still there' : 'since removed'),
  ]
    .filter(Boolean)
    .join(', ');
}

/** The surfaces that were not fully watched, one sentence for each cause. */
export function coverageGaps(report: SavedReport): string[] {
  const surfacesByCause = new Map<string, string[]>();
  for (const { surface, status, reason } of report.coverage) {
    if (status === 'watched') continue;
    const cause = `${status === 'partial' ? 'partly watched' : 'not watched'}${reason ? `: ${reason}` : ''}`;
    surfacesByCause.set(cause, [...(surfacesByCause.get(cause) ?? []), SURFACE_TABLE[surface].name]);
  }
  return [...surfacesByCause].map(([cause, surfaces]) => `${surfaces.join(', ')} ${cause}`);
}

/** The facts of a finding as plain lines. */
export function findingLines(finding: Finding, cookies: readonly Cookie[]): string[] {
  const setter = setterOf(finding, cookies);
  return [
    finding.summary,
    finding.proof && `Proof: ${finding.proof}`,
    `Where: ${describePlace(finding)} on ${finding.origin} (${describeEvidence(finding)})`,
    setter ? `Set by: the response of ${setter}` : finding.frame && `Code: ${describeFrame(finding.frame)}`,
    finding.worker && `Worker: ${finding.worker}`,
    `Fix: ${finding.fix}`,
  ].flatMap((line) => (line ? printable(line) : []));
}

export function describeSeverity({ severity, severityNote }: RuleMetadata): string {
  const base =
    severity === 'by-kind'
      ? 'high for a refresh token, session token or password, medium for an access token or link secret, low for an ID token'
      : severity;
  return severityNote ? `${base}; ${severityNote}` : base;
}
