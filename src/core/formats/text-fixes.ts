import { setterOf } from '../fixes/cookies.js';
import type { Finding, Fix, SavedReport } from '../schema/report.js';
import { isAtLeast, type Severity } from '../schema/terms.js';
import { countFixes, distinctPlaces, otherTitles, withFindings, type ShownFix } from './shown-fix.js';
import { INDENT, paragraph, type Colour, type Palette, type Style } from './text-style.js';
import { describeEvidence, describeFrame, describePlace, plural, printable } from './wording.js';

const SEVERITY_COLOURS: Record<Severity, Colour> = {
  critical: 'magenta',
  high: 'red',
  medium: 'yellow',
  low: 'cyan',
  info: 'dim',
};
const MOST_PLACES = 5;

function heading({ severity, title }: Fix | Finding, note: string, palette: Palette): string {
  const label = palette.bold(palette[SEVERITY_COLOURS[severity]](severity.toUpperCase()));
  return `${label} ${palette.bold(printable(title))} ${palette.dim(`[${printable(note)}]`)}`;
}

function placeOf(finding: Finding, report: SavedReport): string {
  const isOwnOrigin = `${report.url}/`.startsWith(`${finding.origin}/`);
  const isNamed = isOwnOrigin || finding.location.startsWith(finding.origin);
  return printable(`${describePlace(finding)}${isNamed ? '' : ` on ${finding.origin}`}`);
}

function placeLines(finding: Finding, report: SavedReport, palette: Palette): string[] {
  const setter = setterOf(finding, report.cookies);
  const cause = setter
    ? `set by the response of ${setter}`
    : finding.frame && `at ${describeFrame(finding.frame)}`;
  return [
    `${INDENT}${placeOf(finding, report)} ${palette.dim(`(${describeEvidence(finding)})`)}`,
    ...(cause ? [palette.dim(`${INDENT}${INDENT}${printable(cause)}`)] : []),
  ];
}

function labelled(label: string, text: string | undefined, { palette, width }: Style): string[] {
  if (!text) return [];
  const [first = '', ...rest] = paragraph(`${label}: ${text}`, width, INDENT);
  return [first.replace(`${label}:`, palette.bold(`${label}:`)), ...rest];
}

function inFull(fix: ShownFix, report: SavedReport, style: Style): string[] {
  const { palette } = style;
  const places = distinctPlaces(fix.findings);
  const unlisted = places.length - MOST_PLACES;
  return [
    ...places.slice(0, MOST_PLACES).flatMap((finding) => placeLines(finding, report, palette)),
    ...(unlisted > 0 ? [`${INDENT}and ${plural(unlisted, 'more place')}`] : []),
    ...labelled('Seen', fix.lead.summary, style),
    ...labelled('Proof', fix.proof, style),
    ...labelled('Fix', fix.advice.join(' '), style),
    ...(fix.change?.split('\n') ?? []).map((line) => INDENT + INDENT + palette.cyan(printable(line))),
    ...labelled('Note', fix.localhostNote, style),
    ...labelled('Also fixes', otherTitles(fix).join('; '), style),
  ];
}

function inBrief(fix: ShownFix, report: SavedReport, style: Style): string[] {
  return [
    INDENT + placeOf(fix.lead, report),
    ...labelled('Proof', fix.proof, style),
    ...labelled('Note', fix.localhostNote, style),
  ];
}

/** A fix is given in full if it fails the run or a checklist item. */
export function fixBlocks(fixes: Fix[], report: SavedReport, failOn: Severity, style: Style): string[][] {
  if (fixes.length === 0) return [];
  const failingAnItem = new Set(
    report.checklist.flatMap(({ status, findingIds }) => (status === 'failed' ? findingIds : [])),
  );
  const blocks = withFindings(fixes, report.findings).map((fix, position) => {
    const matters = isAtLeast(fix.severity, failOn) || fix.findingIds.some((id) => failingAnItem.has(id));
    return [
      `${position + 1}. ${heading(fix, fix.lead.rule, style.palette)}`,
      ...(matters ? inFull : inBrief)(fix, report, style),
    ];
  });
  return [[style.palette.bold(countFixes(fixes))], ...blocks];
}

export function findingBlocks(report: SavedReport, style: Style): string[][] {
  if (report.findings.length === 0) return [];
  return [
    [style.palette.bold('All findings')],
    ...report.findings.map((finding) => [
      heading(finding, `${finding.rule}, ${finding.id}`, style.palette),
      ...placeLines(finding, report, style.palette),
      ...labelled('Seen', finding.summary, style),
      ...labelled('Proof', finding.proof, style),
      ...labelled('Fix', finding.fix, style),
    ]),
  ];
}
