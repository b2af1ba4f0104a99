import { describeLogin, missingLogin } from '../core/formats/outcome.js';
import { coverageGaps, findingLines, plural, printable } from '../core/formats/wording.js';
import type { Finding, SavedReport } from '../core/schema/report.js';
import { isAtLeast, SEVERITIES, type Severity } from '../core/schema/terms.js';
import { DEFAULT_FAIL_ON } from './terms.js';

export interface LeakOptions {
  /** The lowest severity that fails. The default is `medium`. */
  failOn?: Severity;
  /** What to do if no login was seen, or it was refused: `true` throws, `false` does nothing. By default it warns. */
  requireLogin?: boolean;
}

export interface MatcherResult {
  pass: boolean;
  message: () => string;
}

function asReport(received: unknown): SavedReport {
  const value = received as
    Partial<SavedReport & PromiseLike<unknown> & { stop: unknown }> | null | undefined;
  if (Array.isArray(value?.findings) && Array.isArray(value.errors))
    return { tokens: [], cookies: [], ...value } as SavedReport;
  const given = value?.then ? 'a promise' : value?.stop ? 'an audit' : typeof received;
  throw new TypeError(
    `toHaveNoLeaks() takes a report, not ${given}: expect(await audit.stop()).toHaveNoLeaks()`,
  );
}

function checkOptions(options: LeakOptions): LeakOptions & { failOn: Severity } {
  const { failOn = DEFAULT_FAIL_ON, requireLogin, ...others } = options;
  const isValid = SEVERITIES.includes(failOn) && ['boolean', 'undefined'].includes(typeof requireLogin);
  if (isValid && Object.keys(others).length === 0) return { failOn, requireLogin };
  throw new TypeError(
    `toHaveNoLeaks() takes { failOn } with one of ${SEVERITIES.join(', ')}, and { requireLogin } with true or false.`,
  );
}

function checkLogin(report: SavedReport, requireLogin: boolean | undefined): void {
  const missing = missingLogin(report);
  if (!missing || requireLogin === false) return;
  const cause = printable(describeLogin(missing));
  if (requireLogin) throw new Error(`The audit cannot be trusted: ${cause}`);
  console.warn(
    `TokenTrail checked no session on ${printable(report.url)}. ${cause}\n` +
      'Use toHaveNoLeaks({ requireLogin: true }) to fail such a test, or { requireLogin: false } if it is not meant to log in.',
  );
}

function describeLeak(finding: Finding, { cookies }: SavedReport): string {
  const heading = `${finding.severity.toUpperCase()} ${printable(finding.title)} [${finding.rule}, ${finding.id}]`;
  return [heading, ...findingLines(finding, cookies)].join('\n  ');
}

/** For `expect.extend({ toHaveNoLeaks })` in Vitest and Jest. */
export function toHaveNoLeaks(received: unknown, options: LeakOptions = {}): MatcherResult {
  const report = asReport(received);
  const { failOn, requireLogin } = checkOptions(options);
  // Thrown, so that `.not` cannot turn a broken run into a pass either.
  if (report.errors.length > 0)
    throw new Error(printable(`The audit cannot be trusted: ${report.errors.join(' ')}`));
  checkLogin(report, requireLogin);

  const leaks = report.findings.filter((finding) => isAtLeast(finding.severity, failOn));
  const scope = `at or above ${failOn} on ${printable(report.url)}`;
  const paragraphs =
    leaks.length > 0
      ? [
          `Expected no token leaks ${scope}, but found ${plural(leaks.length, 'leak')}:`,
          ...leaks.map((leak) => describeLeak(leak, report)),
        ]
      : [`Expected a token leak ${scope}, but found none.`, ...coverageGaps(report).map(printable)];
  return { pass: leaks.length === 0, message: () => paragraphs.join('\n\n') };
}
