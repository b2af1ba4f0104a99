import { setterOf } from '../fixes/cookies.js';
import { fixesOf } from '../fixes/fixes.js';
import type { Cookie, Finding, SavedReport, Source } from '../schema/report.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';
import {
  activeChecksOf,
  checklistOf,
  describeLogin,
  loginOf,
  missingLogin,
  RESULT_NAMES,
  whyUnchecked,
  type Check,
} from './outcome.js';
import { countFixes, distinctPlaces, otherTitles, withFindings, type ShownFix } from './shown-fix.js';
import { tokenNotes } from './token-notes.js';
import {
  countFindings,
  coverageGaps,
  describeEvidence,
  describeFrame,
  plural,
  printable,
} from './wording.js';

/** Escapes markup, and what GitHub turns into links, mentions, emoji or maths. Never starts a line. */
export function markdownText(text: string): string {
  return printable(text)
    .replace(/[\\`*_[\]|~#$!]|:(?=\S)|(?<=www)\./gi, '\\$&')
    .replace(/[&<>]/g, (character) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;' })[character] ?? '')
    .replace(/@/g, '@<!---->');
}

function fenceFor(text: string, shortest: number): string {
  const runs = text.match(/`+/g) ?? [];
  return '`'.repeat(runs.reduce((length, run) => Math.max(length, run.length + 1), shortest));
}

/** Not for table cells, where a pipe ends the cell even inside a code span. */
function code(text: string): string {
  const content = printable(text) || ' ';
  const fence = fenceFor(content, 1);
  const padding = /^[` ]|[` ]$/.test(content) ? ' ' : '';
  return fence + padding + content + padding + fence;
}

export function markdownLink({ title, url }: Source): string {
  if (!/^https?:\/\/[^\s<>\\]+$/.test(url)) return markdownText(title);
  return `[${markdownText(title)}](${/[()]/.test(url) ? `<${url}>` : url})`;
}

function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows.map((row) => row.map(markdownText))]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

function section(title: string, rowCount: number, ...blocks: string[]): string[] {
  return rowCount > 0 ? [`## ${title}`, ...blocks] : [];
}

function codeBlock(lines: string[]): string {
  const text = lines.map(printable).join('\n');
  const fence = fenceFor(text, 3);
  return text && `${fence}text\n${text}\n${fence}`;
}

function bullets(items: (string | undefined)[]): string {
  return items.flatMap((item) => (item ? `- ${item}` : [])).join('\n');
}

function labelled(label: string, text: string | undefined): string | undefined {
  return text && `**${label}:** ${markdownText(text)}`;
}

function where({ surface, location, origin }: Finding): string {
  return `**Where:** ${SURFACE_TABLE[surface].name} ${code(location)} on ${code(origin)}`;
}

function cause(finding: Finding, cookies: readonly Cookie[]): string | undefined {
  const setter = setterOf(finding, cookies);
  if (setter) return `**Set by:** the response of ${code(setter)}`;
  return finding.frame && `**Code:** ${code(describeFrame(finding.frame))}`;
}

/** One finding, complete enough for a ticket. */
export function findingToMarkdown(finding: Finding, cookies: readonly Cookie[]): string {
  const blocks = [
    `### ${finding.severity.toUpperCase()}: ${markdownText(finding.title)}`,
    labelled('Seen', finding.summary),
    labelled('Proof', finding.proof),
    bullets([
      where(finding),
      `**Evidence:** ${describeEvidence(finding)}`,
      cause(finding, cookies),
      finding.worker && `**Worker:** ${code(finding.worker)}`,
      finding.sdk && `**Library:** ${code(finding.sdk)}`,
      `**Rule:** ${code(finding.rule)}, finding ${code(finding.id)}`,
    ]),
    labelled('Why it matters', finding.why),
    labelled('Fix', finding.fix),
    !setterOf(finding, cookies) && codeBlock(finding.stack.map((frame) => `at ${describeFrame(frame)}`)),
    finding.sources.length > 0 && `Sources: ${finding.sources.map(markdownLink).join('; ')}`,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

/** One fix, complete enough for a ticket. */
export function fixToMarkdown(fix: ShownFix, cookies: readonly Cookie[]): string {
  const blocks = [
    `### ${fix.severity.toUpperCase()}: ${markdownText(fix.title)}`,
    labelled('Seen', fix.lead.summary),
    labelled('Proof', fix.proof),
    bullets([
      ...new Set(distinctPlaces(fix.findings).flatMap((each) => [where(each), cause(each, cookies)])),
    ]),
    labelled('Fix', fix.advice.join(' ')),
    codeBlock(fix.change?.split('\n') ?? []),
    labelled('Note', fix.localhostNote),
    labelled('Also fixes', otherTitles(fix).join('; ')),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function checkTable(subject: string, checks: Check[]): string {
  return table(
    [subject, 'Result', 'Detail'],
    checks.map(({ title, result, detail }) => [title, RESULT_NAMES[result], detail]),
  );
}

function loginBlocks(report: SavedReport): string[] {
  const login = loginOf(report);
  if (!login) return [];
  const text = markdownText(describeLogin(login));
  return [
    missingLogin(report) ? `> **Not checked: ${whyUnchecked(login)}.** ${text}` : `**Session:** ${text}`,
  ];
}

function activeSection(report: SavedReport): string[] {
  if (!report.activeChecks) return [];
  const { budget, requests } = report.activeChecks;
  const requestRows = requests.map(({ purpose, method, url, token, origin, status }) => [
    purpose,
    `${method} ${url}`,
    token,
    origin ?? 'none',
    String(status ?? 'no reply'),
  ]);
  return [
    '## Active checks',
    checkTable('Check', activeChecksOf(report)),
    `Requests sent: ${requests.length}. One run sends at most ${budget}.`,
    ...(requests.length > 0 ? [table(['Purpose', 'Request', 'Token', 'Origin', 'Status'], requestRows)] : []),
  ];
}

/** The list of findings is folded away unless `unfolded` is set. */
export function renderMarkdown(report: SavedReport, unfolded = false): string {
  const fixes = withFindings(fixesOf(report), report.findings);
  const notes = tokenNotes(report.tokens);
  const { findings, cookies, checklist, policies, accepted, staleBaseline } = report;
  const gaps = coverageGaps(report);
  const blocks = [
    `# TokenTrail report for ${code(report.url)}`,
    ...report.errors.map((error) => `> **This run cannot be trusted:** ${markdownText(error)}`),
    ...loginBlocks(report),
    ...(findings.length > 0 || !missingLogin(report)
      ? [`**${countFindings(findings)}.** Tokens followed: ${report.tokens.length}.`]
      : []),
    ...section(countFixes(fixes), fixes.length, ...fixes.map((fix) => fixToMarkdown(fix, cookies).trimEnd())),
    ...section(
      'Findings',
      findings.length,
      `<details${unfolded ? ' open' : ''}><summary>${plural(findings.length, 'finding')} in detail</summary>`,
      table(
        ['Severity', 'Finding', 'Where'],
        findings.map((finding) => [finding.severity, finding.title, finding.location]),
      ),
      ...findings.map((finding) => findingToMarkdown(finding, cookies).trimEnd()),
      '</details>',
    ),
    ...section(
      'Why these count as tokens',
      notes.length,
      table(
        ['Token', 'Why'],
        notes.map(({ label, text }) => [label, text]),
      ),
    ),
    ...section('Checklist', checklist.length, checkTable('Item', checklistOf(report))),
    ...section(
      'Page policies',
      policies.length,
      table(
        ['Origin', 'Content Security Policy', 'Trusted Types'],
        policies.map((policy) => [
          policy.origin,
          policy.contentSecurityPolicy ?? 'none',
          policy.trustedTypes ? 'required' : 'not required',
        ]),
      ),
    ),
    ...activeSection(report),
    ...section(
      'Accepted',
      accepted.length,
      table(
        ['Rule', 'Where', 'Reason'],
        accepted.map((finding) => [finding.rule, finding.location, finding.reason]),
      ),
    ),
    ...section(
      'Baseline entries that no longer match',
      staleBaseline.length,
      table(
        ['Id', 'Rule', 'Origin', 'Where'],
        staleBaseline.map((entry) => [entry.id, entry.rule, entry.origin, entry.location]),
      ),
    ),
    ...section(
      'Coverage',
      report.coverage.length,
      bullets(gaps.map(markdownText)) ||
        `TokenTrail looked for leaks in ${plural(report.coverage.length, 'place')}, and could see all of each.`,
    ),
  ];
  return `${blocks.join('\n\n')}\n`;
}
