import type {
  Location,
  Log,
  Message,
  Notification,
  PhysicalLocation,
  ReportingDescriptor,
  Result,
} from 'sarif';
import { setterOf } from '../fixes/cookies.js';
import { fixesOf } from '../fixes/fixes.js';
import type { RuleMetadata } from '../rules/metadata.js';
import type { Finding, SavedReport, StackFrame } from '../schema/report.js';
import { SEVERITIES, type Severity } from '../schema/terms.js';
import { withoutBuildHash } from './build-hash.js';
import { renderJson } from './json.js';
import { markdownLink, markdownText } from './markdown.js';
import { describeLogin, loginOf, missingLogin } from './outcome.js';
import { tokenNotes } from './token-notes.js';
import { coverageGaps, findingLines, printable } from './wording.js';

export interface SarifOptions {
  rules: readonly RuleMetadata[];
  /** The repository's file for a path such as `['src', 'auth.ts']`, with `/` between its parts. */
  locate?: (segments: string[]) => string | undefined;
}

/** Each score lies in the band that GitHub shows under the same name; `info` has no band. */
const GRADES: Record<Severity, { level: Result.level; score: string }> = {
  critical: { level: 'error', score: '9.5' },
  high: { level: 'error', score: '8.0' },
  medium: { level: 'warning', score: '5.5' },
  low: { level: 'note', score: '2.5' },
  info: { level: 'note', score: '0.1' },
};

/** In a SARIF message, braces mark a placeholder and `[text](target)` is a link. */
function message(text: string): Message & { text: string } {
  const withoutLinks = text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text;
  return { text: withoutLinks.replace(/[{}]/g, '$&$&') };
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/**
 * Always a relative path, as GitHub refuses a whole upload that holds a web address. A script outside
 * the repository becomes host/path, without the port and the build's hashes: when a path changes,
 * GitHub closes the alert and opens a new one.
 */
function uriOf(url: string, locate: SarifOptions['locate']): string {
  const [, host = '', path = ''] = /^(?:[a-z][\w+.:-]*:\/\/([^/?#]*))?([^?#]*)/i.exec(url) ?? [];
  const segments = path
    .split(/[/\\]/)
    .map(decode)
    .filter((segment) => !['', '.', '..'].includes(segment));
  const parts =
    locate?.(segments)?.split('/') ??
    [host.replace(/:\d+$/, ''), ...segments.map(withoutBuildHash)].filter(Boolean);
  return parts.map((part) => encodeURIComponent(printable(part))).join('/') || 'page';
}

function physicalLocation(
  place: { url: string; line?: number; column?: number },
  { locate }: SarifOptions,
): PhysicalLocation {
  const startLine = Math.max(1, place.line ?? 1);
  const startColumn = Math.max(1, place.column ?? 1);
  return {
    artifactLocation: { uri: uriOf(place.url, locate) },
    region: { startLine, startColumn, endLine: startLine, endColumn: startColumn + 1 },
  };
}

function frameLocation(frame: StackFrame, options: SarifOptions): Location {
  return {
    physicalLocation: physicalLocation(frame.original ?? frame, options),
    ...(frame.function && { message: message(printable(frame.function)) }),
  };
}

function describeRule(rule: RuleMetadata, findings: Finding[]): ReportingDescriptor {
  // GitHub takes an alert's security severity from its rule, so the rule gets that of its worst finding.
  const worst = SEVERITIES.find((severity) =>
    findings.some((each) => each.rule === rule.id && each.severity === severity),
  );
  const { level, score } = GRADES[worst ?? (rule.severity === 'by-kind' ? 'high' : rule.severity)];
  const weaknesses = rule.sources.flatMap(({ title }) => /CWE-\d+/.exec(title)?.[0].toLowerCase() ?? []);
  return {
    id: rule.id,
    name: rule.id.replace(/(?:^|-)(\w)/g, (_match, letter: string) => letter.toUpperCase()),
    shortDescription: message(rule.title),
    fullDescription: message(rule.raisedWhen),
    help: {
      ...message(`${rule.why}\n\nFix: ${rule.fix}`),
      markdown: [
        `**Why it matters:** ${markdownText(rule.why)}`,
        `**Fix:** ${markdownText(rule.fix)}`,
        rule.sources.map((source) => `- ${markdownLink(source)}`).join('\n'),
      ]
        .join('\n\n')
        .replace(/[{}]/g, '$&$&'),
    },
    helpUri: rule.sources[0]?.url,
    defaultConfiguration: { level },
    properties: {
      'security-severity': score,
      precision: 'high',
      tags: [
        ...new Set(['security', rule.group, ...weaknesses.map((weakness) => `external/cwe/${weakness}`)]),
      ],
    },
  };
}

function describeResult(finding: Finding, { cookies }: SavedReport, options: SarifOptions): Result {
  const { id, rule, severity, confidence, surface, origin, location, tokenKinds, frame, stack } = finding;
  const setter = setterOf(finding, cookies);
  const place = setter ? { url: setter } : (frame?.original ?? frame ?? { url: finding.worker ?? origin });
  return {
    ruleId: rule,
    ruleIndex: options.rules.findIndex((each) => each.id === rule),
    level: GRADES[severity].level,
    message: message(findingLines(finding, cookies).join('\n')),
    locations: [
      {
        physicalLocation: physicalLocation(place, options),
        logicalLocations: [
          { name: location, fullyQualifiedName: `${surface} ${location}`, kind: 'resource' },
        ],
      },
    ],
    // GitHub matches alerts across runs by primaryLocationLineHash alone. A hash of the source line would
    // merge two leaks that one line causes, and change whenever the line is edited or minified anew.
    partialFingerprints: { primaryLocationLineHash: id, 'tokentrailFinding/v1': id },
    ...(stack.length > 0 &&
      !setter && {
        stacks: [{ frames: stack.map((each) => ({ location: frameLocation(each, options) })) }],
      }),
    occurrenceCount: Math.max(1, finding.count),
    properties: { severity, confidence, surface, origin, location, tokenKinds, verified: finding.verified },
  };
}

/** Accepted findings are left out: code scanning would open an alert for a suppressed result too. */
export function renderSarif(report: SavedReport, options: SarifOptions): string {
  const notify =
    (level: Notification.level) =>
    (text: string): Notification => ({ level, message: message(printable(text)) });
  const stale = report.staleBaseline.map(
    ({ id, rule }) => `Baseline entry ${id} (${rule}) no longer matches.`,
  );
  const login = loginOf(report);
  const isMissing = missingLogin(report) !== undefined;
  // Whatever an item says, nothing has passed without a login.
  const checklist = report.checklist.map((item) =>
    isMissing && item.status === 'passed' ? { ...item, status: 'not-exercised' } : item,
  );
  return renderJson({
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: {
          driver: {
            name: 'TokenTrail',
            semanticVersion: report.tool.version,
            rules: options.rules.map((rule) => describeRule(rule, report.findings)),
          },
        },
        invocations: [
          {
            executionSuccessful: report.errors.length === 0,
            startTimeUtc: new Date(report.startedAt).toISOString(),
            endTimeUtc: new Date(report.generatedAt).toISOString(),
            toolExecutionNotifications: [
              ...report.errors.map(notify('error')),
              ...(login ? [notify(isMissing ? 'warning' : 'note')(describeLogin(login))] : []),
              ...coverageGaps(report).map(notify('warning')),
              ...stale.map(notify('note')),
            ],
          },
        ],
        columnKind: 'utf16CodeUnits',
        results: report.findings.map((finding) => describeResult(finding, report, options)),
        properties: {
          url: report.url,
          login,
          tokens: tokenNotes(report.tokens),
          fixes: fixesOf(report),
          checklist,
          activeChecks: report.activeChecks,
        },
      },
    ],
  } satisfies Log);
}
