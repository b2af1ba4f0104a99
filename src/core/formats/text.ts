import { fixesOf } from '../fixes/fixes.js';
import type { SavedReport } from '../schema/report.js';
import { isAtLeast, type Severity } from '../schema/terms.js';
import {
  activeChecksOf,
  checklistOf,
  loginOf,
  missingLogin,
  RESULT_NAMES,
  whyUnchecked,
  type Check,
  type Result,
} from './outcome.js';
import { findingBlocks, fixBlocks } from './text-fixes.js';
import { INDENT, NO_COLOURS, paragraph, type Colour, type Palette, type Style } from './text-style.js';
import { tokenNotes } from './token-notes.js';
import { countFindings, coverageGaps, plural, printable } from './wording.js';

export { wrap, type Palette } from './text-style.js';

export interface TextOptions {
  failOn: Severity;
  /** Also list every finding, after the fixes. */
  findings?: boolean;
  palette?: Palette;
  width?: number;
}

const RESULT_COLOURS: Record<Result, Colour> = {
  passed: 'green',
  failed: 'red',
  inconclusive: 'yellow',
  'not-exercised': 'dim',
  'not-applicable': 'dim',
};
const RESULT_WIDTH = Math.max(...Object.values(RESULT_NAMES).map((name) => name.length));
const MOST_TOKEN_NOTES = 8;

function headLines(report: SavedReport, { palette, width }: Style): string[] {
  const login = loginOf(report);
  const colour = missingLogin(report) ? palette.yellow : String;
  return [
    `${palette.bold('TokenTrail')} ${printable(report.url)} ${palette.dim(`(${plural(report.tokens.length, 'token')} followed)`)}`,
    ...report.errors.map((error) => palette.red(`Error: ${printable(error)}`)),
    ...[login?.summary, login?.advice]
      .flatMap((text) => (text ? paragraph(text, width, '') : []))
      .map((line) => colour(line)),
  ];
}

/** A failed checklist item needs no detail, as the fixes above it say more. */
function checkLines(checks: Check[], { palette, width }: Style, explainFailure: boolean): string[] {
  const indent = INDENT + ' '.repeat(RESULT_WIDTH + 1);
  return checks.flatMap(({ result, title, detail, findingIds }) => {
    const mark = palette[RESULT_COLOURS[result]](RESULT_NAMES[result].padEnd(RESULT_WIDTH));
    const isExplained = result === 'failed' && findingIds.length > 0 && !explainFailure;
    const [first = '', ...rest] = paragraph(isExplained ? title : `${title}: ${detail}`, width, indent);
    return [`${INDENT}${mark} ${first.trimStart()}`, ...rest];
  });
}

function activeLines(report: SavedReport, style: Style): string[] {
  if (!report.activeChecks) return [];
  const { requests, budget } = report.activeChecks;
  const sent = `Sent ${plural(requests.length, 'request')} (at most ${budget}); the JSON, Markdown and HTML reports list them.`;
  return [...checkLines(activeChecksOf(report), style, true), INDENT + style.palette.dim(sent)];
}

function tokenLines({ tokens }: SavedReport, { palette, width }: Style): string[] {
  const notes = tokenNotes(tokens);
  const rest = notes.length - MOST_TOKEN_NOTES;
  return [
    ...notes.slice(0, MOST_TOKEN_NOTES).flatMap(({ label, text }) => {
      const [first = '', ...others] = paragraph(`${label}: ${text}`, width, INDENT + INDENT);
      return [first.slice(INDENT.length), ...others];
    }),
    ...(rest > 0 ? [INDENT + palette.dim(`The HTML, Markdown and JSON reports have ${rest} more.`)] : []),
  ];
}

function verdict(report: SavedReport, failOn: Severity): { text: string; colour: Colour } {
  const failing = report.findings.filter((finding) => isAtLeast(finding.severity, failOn)).length;
  const accepted = report.accepted.length > 0 ? ` ${report.accepted.length} accepted.` : '';
  const counts = `${countFindings(report.findings)}.${accepted}`;
  const missing = missingLogin(report);
  if (report.errors.length > 0)
    return { text: `Incomplete: this run cannot be trusted. ${counts}`, colour: 'red' };
  if (failing > 0) {
    const caveat = missing ? ` The session was not checked: ${whyUnchecked(missing)}.` : '';
    return { text: `Failed: ${failing} at or above ${failOn}. ${counts}${caveat}`, colour: 'red' };
  }
  if (!missing) return { text: `Passed: nothing at or above ${failOn}. ${counts}`, colour: 'green' };
  const seen = report.findings.length + report.accepted.length > 0 ? ` ${counts}` : '';
  return { text: `Not checked: ${whyUnchecked(missing)}.${seen}`, colour: 'yellow' };
}

/** The result in one line, for a run whose text report is not on show. */
export function verdictOf(report: SavedReport, failOn: Severity): string {
  const missing = missingLogin(report);
  const parts = [verdict(report, failOn).text, missing?.summary, missing?.advice];
  return printable(parts.filter(Boolean).join(' '));
}

export function renderText(
  report: SavedReport,
  { failOn, findings = false, palette = NO_COLOURS, width = 100 }: TextOptions,
): string {
  const style = { palette, width };
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [palette.bold(title), ...lines] : [];
  // Without a login, a list of items that were not tested says less than the verdict does.
  const checklist = checklistOf(report).filter(({ result }) => result === 'failed' || !missingLogin(report));
  const { text, colour } = verdict(report, failOn);

  const blocks = [
    headLines(report, style),
    ...fixBlocks(fixesOf(report), report, failOn, style),
    ...(findings ? findingBlocks(report, style) : []),
    section('Why these count as tokens', tokenLines(report, style)),
    section('Checklist', checkLines(checklist, style, false)),
    section('Active checks', activeLines(report, style)),
    section(
      'Where a leak could have been missed',
      coverageGaps(report).map((gap) => INDENT + palette.yellow(printable(gap))),
    ),
    section(
      'Baseline entries that no longer match',
      report.staleBaseline.map(
        ({ id, rule, location }) => INDENT + printable(`- ${rule} ${location} (${id})`),
      ),
    ),
    [palette.bold(palette[colour](text))],
  ];
  return `${blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`;
}
