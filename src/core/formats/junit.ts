import type { Finding, SavedReport } from '../schema/report.js';
import { isAtLeast, type Severity } from '../schema/terms.js';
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
import { tokenNotes } from './token-notes.js';
import { findingLines, printable } from './wording.js';

type Outcome = 'failure' | 'error' | 'skipped';

interface TestCase {
  name: string;
  classname: string;
  outcome?: Outcome;
  message?: string;
  type?: string;
  lines?: string[];
}

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
};

function xml(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character);
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${xml(String(value))}"`))
    .join('');
}

function totals(cases: TestCase[]): Record<string, number> {
  const count = (outcome: Outcome): number => cases.filter((each) => each.outcome === outcome).length;
  return {
    tests: cases.length,
    failures: count('failure'),
    errors: count('error'),
    skipped: count('skipped'),
  };
}

function renderCase({ name, classname, outcome, message, type, lines = [] }: TestCase): string {
  const head = `    <testcase${attributes({ name, classname, time: 0 })}`;
  if (!outcome && lines.length === 0) return `${head}/>`;
  const tag = outcome ?? 'system-out';
  const child = `<${tag}${attributes({ message, type })}>${lines.map(xml).join('\n')}</${tag}>`;
  return `${head}>\n      ${child}\n    </testcase>`;
}

type Verdict = Pick<TestCase, 'outcome' | 'message' | 'type'>;

const skipped = (message: string): Verdict => ({ outcome: 'skipped', message });

function findingCase(finding: Finding, { cookies }: SavedReport, verdict: Verdict): TestCase {
  return {
    // No origin: a loopback port would give the case a new name, and no history, on every run.
    name: `${finding.title}: ${finding.location} [${finding.id}]`,
    classname: `tokentrail.${finding.rule}`,
    lines: [...findingLines(finding, cookies), `Why: ${finding.why}`],
    ...verdict,
  };
}

function checkCase({ title, result, detail }: Check, classname: string): TestCase {
  return {
    name: title,
    classname,
    ...(result === 'passed' ? { lines: [detail] } : skipped(`${RESULT_NAMES[result]}: ${detail}`)),
  };
}

function loginCases(report: SavedReport): TestCase[] {
  const login = loginOf(report);
  if (!login) return [];
  const lines = [
    describeLogin(login),
    ...tokenNotes(report.tokens).map(({ label, text }) => `${label}: ${text}`),
  ];
  const verdict = missingLogin(report) && skipped(describeLogin(login));
  return [{ name: 'A user was logged in', classname: 'tokentrail.login', lines, ...verdict }];
}

/**
 * Failures and errors appear exactly when the CLI would exit 1 and 2. Without a login no case passes, so
 * that a CI page does not show the run in green.
 */
export function renderJunit(report: SavedReport, failOn: Severity): string {
  const failing = new Set(
    report.findings.filter((each) => isAtLeast(each.severity, failOn)).map((each) => each.id),
  );
  const missing = missingLogin(report);
  const unchecked = missing && skipped(`Not checked: ${whyUnchecked(missing)}.`);
  const suites: Record<string, TestCase[]> = {
    run: [
      ...loginCases(report),
      {
        name: 'The audit ran to its end',
        classname: 'tokentrail.run',
        ...unchecked,
        ...(report.errors.length > 0 && {
          outcome: 'error',
          message: report.errors[0],
          lines: report.errors,
        }),
      },
      ...report.staleBaseline.map(({ id, rule, location }) => ({
        name: `Baseline entry ${rule}: ${location} [${id}]`,
        classname: 'tokentrail.baseline',
        ...skipped('It no longer matches a finding.'),
      })),
    ],
    findings: [
      ...report.findings.map((finding) =>
        findingCase(
          finding,
          report,
          failing.has(finding.id)
            ? { outcome: 'failure', message: finding.summary, type: finding.severity }
            : skipped(`Severity ${finding.severity} is below ${failOn}.`),
        ),
      ),
      ...report.accepted.map((finding) =>
        findingCase(finding, report, skipped(`Accepted: ${finding.reason}`)),
      ),
    ],
    checklist: checklistOf(report).map((check) => ({
      ...checkCase(check, 'tokentrail.checklist'),
      ...(check.result === 'failed' &&
        check.findingIds.some((id) => failing.has(id)) && { outcome: 'failure' }),
    })),
    // A failed check raises a finding, and that is what fails the run.
    'active checks': activeChecksOf(report).map((check) => checkCase(check, 'tokentrail.active')),
    coverage: report.coverage.map(({ surface, status, reason }) => ({
      name: `${surface} is watched`,
      classname: 'tokentrail.coverage',
      ...unchecked,
      ...(status !== 'watched' && skipped(`${status}: ${reason ?? ''}`)),
    })),
  };

  const time = ((report.generatedAt - report.startedAt) / 1000).toFixed(3);
  const timestamp = new Date(report.startedAt).toISOString().slice(0, 19);
  const name = `TokenTrail ${report.url}`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name, ...totals(Object.values(suites).flat()), time })}>`,
    ...Object.entries(suites)
      .filter(([, cases]) => cases.length > 0)
      .flatMap(([suite, cases]) => [
        `  <testsuite${attributes({ name: `TokenTrail ${suite}`, ...totals(cases), time: suite === 'run' ? time : 0, timestamp })}>`,
        ...cases.map(renderCase),
        '  </testsuite>',
      ]),
    '</testsuites>\n',
  ].join('\n');
}
