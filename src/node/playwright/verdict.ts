import { writeFile } from 'node:fs/promises';
import type { TestInfo } from '@playwright/test';
import { fixesOf } from '../../core/fixes/fixes.js';
import { missingLogin } from '../../core/formats/outcome.js';
import { fixBlocks } from '../../core/formats/text-fixes.js';
import { NO_COLOURS } from '../../core/formats/text-style.js';
import { printable } from '../../core/formats/wording.js';
import type { Finding, Report } from '../../core/schema/report.js';
import { isAtLeast, type Severity } from '../../core/schema/terms.js';
import { formatReport } from '../format-report.js';
import { mergeReports } from './merge.js';
import type { TestPlan } from './options.js';
import { REPORTER_IS_ON, RESULT_ATTACHMENT, type AuditResult } from './result.js';
import type { RunNotes } from './run-notes.js';
import type { Harvest } from './watcher.js';

/** Decides whether a test fails, and attaches its report. */

/** The test that reported a leak first. */
interface Claim {
  testId: string;
  title: string;
}

const SET_UP_HINT =
  "Playwright skips the projects that depend on this one. To run them and fail the run at its end, add the reporter tokentrail/playwright/reporter, and give this project use: { tokentrail: { fails: 'run' } }.";

export function failure(message: string): Error {
  const error = new Error(message);
  // The line to look at is the app's, which the message has.
  error.stack = '';
  // Given no snapshot, Playwright saves one of any open page, with the tokens and passwords that it shows.
  return Object.assign(error, { matcherResult: { ariaSnapshot: '# TokenTrail saves no page content.' } });
}

export function describeLeaks(leaks: Finding[], report: Report, failOn: Severity): string {
  const ids = new Set(leaks.map(({ id }) => id));
  // Leaks that another test has reported are left out. Smaller findings stay, as one change may remove them too.
  const findings = report.findings.filter(({ id, severity }) => ids.has(id) || !isAtLeast(severity, failOn));
  const fixes = fixesOf({ ...report, findings }).filter(({ findingIds }) =>
    findingIds.some((id) => ids.has(id)),
  );
  const [[count] = [], ...blocks] = fixBlocks(fixes, report, failOn, { palette: NO_COLOURS, width: 100 });
  const heading = `TokenTrail found a leak on ${printable(report.url)}: ${count}.`;
  const text = [heading, ...blocks.map((lines) => lines.join('\n'))].join('\n\n');
  // Playwright would take such a line for the start of the error's own stack.
  return text.replace(/^ {4}at /gm, '    Code: ');
}

async function attach(report: Report, result: AuditResult, testInfo: TestInfo): Promise<void> {
  const path = testInfo.outputPath('tokentrail.html');
  await writeFile(path, await formatReport(report, 'html'));
  // Not attach(), which would keep a second copy of the file.
  testInfo.attachments.push(
    { name: 'tokentrail', contentType: 'text/html', path },
    { name: RESULT_ATTACHMENT, contentType: 'application/json', body: Buffer.from(JSON.stringify(result)) },
  );
}

/** The leaks that this test answers for. Those of a shared login fail only the first test that has them. */
async function ownLeaks(
  harvests: Harvest[],
  failOn: Severity,
  testInfo: TestInfo,
  notes: RunNotes,
): Promise<Finding[]> {
  const { testId, titlePath, expectedStatus } = testInfo;
  const claim: Claim = { testId, title: titlePath.join(' › ') };
  const leaks: Finding[] = [];
  const others = new Set<string>();
  for (const { news, isShared } of harvests) {
    for (const finding of news.filter(({ severity }) => isAtLeast(severity, failOn))) {
      // A test that is meant to fail leaves the run green, so it must not take a leak off the others.
      const first = expectedStatus === 'passed' ? await notes.add('leak', finding.id, claim) : claim;
      if (isShared && first.testId !== testId) others.add(first.title);
      else leaks.push(finding);
    }
  }
  for (const title of others)
    testInfo.annotations.push({ type: 'tokentrail: reported earlier', description: `See ${title}` });
  return leaks;
}

function isSetUp({ config, project }: TestInfo): boolean {
  return config.projects.some(({ dependencies }) => dependencies.includes(project.name));
}

async function leakMessage(
  harvests: Harvest[],
  report: Report,
  plan: TestPlan,
  testInfo: TestInfo,
  notes: RunNotes,
): Promise<string | undefined> {
  const leaks = await ownLeaks(harvests, plan.failOn, testInfo, notes);
  if (leaks.length === 0) return undefined;
  const message = describeLeaks(leaks, report, plan.failOn);
  if (plan.fails === 'run' && process.env[REPORTER_IS_ON]) {
    testInfo.annotations.push({ type: 'tokentrail: leak', description: message });
    return undefined;
  }
  await notes.add('attempt', testInfo.testId, message);
  return isSetUp(testInfo) ? `${message}\n\n${SET_UP_HINT}` : message;
}

/** Throws if the test leaks, or if its audit cannot be trusted. */
export async function judge(
  harvests: Harvest[],
  plan: TestPlan,
  testInfo: TestInfo,
  notes: RunNotes,
): Promise<void> {
  if (harvests.length === 0) return;
  const merged = mergeReports(harvests.map(({ report }) => report));
  const missing = plan.requireLogin && testInfo.status !== 'skipped' ? missingLogin(merged) : undefined;
  const errors = missing
    ? [`A login is required. ${missing.summary} Log in during this test, or give it requireLogin: false.`]
    : [];
  const report = { ...merged, errors: [...merged.errors, ...errors] };
  const reports = Object.fromEntries(harvests.map((harvest) => [harvest.auditId, harvest.report]));
  await attach(report, { reports, errors, failOn: plan.failOn }, testInfo);
  const problems = [
    await leakMessage(harvests, report, plan, testInfo, notes),
    report.errors.length > 0 && `TokenTrail's audit cannot be trusted: ${printable(report.errors.join(' '))}`,
  ].filter(Boolean);
  if (problems.length > 0) throw failure(problems.join('\n\n'));
}

/** A leak that depends on timing is still a leak, so a retry must not turn it into a pass. */
export async function recallEarlierAttempt(testInfo: TestInfo, notes: RunNotes): Promise<void> {
  const message = testInfo.retry > 0 && (await notes.read<string>('attempt', testInfo.testId));
  if (message) throw failure(`An earlier attempt of this test leaked. ${message}`);
}
