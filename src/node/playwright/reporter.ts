import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import type { FullConfig, FullResult, Reporter, TestCase, TestResult } from '@playwright/test/reporter';
import * as z from 'zod';
import { missingLogin, whyUnchecked } from '../../core/formats/outcome.js';
import { plural } from '../../core/formats/wording.js';
import type { Report } from '../../core/schema/report.js';
import { isAtLeast, SEVERITIES, type Severity } from '../../core/schema/terms.js';
import { validate } from '../../core/validate.js';
import { describeFileError, parseInput } from '../config.js';
import { formatReport } from '../format-report.js';
import { mergeReports } from './merge.js';
import { configFolder } from './options.js';
import { NOT_AUDITED, REPORTER_IS_ON, RESULT_ATTACHMENT, resultSchema, type AuditResult } from './result.js';

export interface TokenTrailReporterOptions {
  /** From the folder of Playwright's config. The default is `tokentrail-report`. */
  outputFolder?: string;
  /** Fails a run in which no test was logged in. */
  requireLogin?: boolean;
}

/** Not strict: Playwright adds options of its own. */
const optionsSchema = z.object({
  outputFolder: z.string().min(1).default('tokentrail-report'),
  requireLogin: z.boolean().default(false),
});

const FORMATS = ['html', 'json', 'sarif'] as const;
const RULE = '!'.repeat(78);
const NOTHING_AUDITED = "Import test from 'tokentrail/playwright', and open the app in a Chromium project.";

const leaks = ({ reports, failOn }: AuditResult): boolean =>
  Object.values(reports)
    .flatMap(({ findings }) => findings)
    .some(({ severity }) => isAtLeast(severity, failOn));

/** Merges the audits of a Playwright run into one report. */
export default class TokenTrailReporter implements Reporter {
  readonly #options: z.output<typeof optionsSchema>;
  readonly #results: (AuditResult & { testId: string })[] = [];
  readonly #errors: string[] = [];
  /** For each test that ran, whether it was audited, or why not. */
  readonly #tests = new Map<string, true | string>();
  #folder = '';
  #isWholeSuite = true;

  constructor(options: TokenTrailReporterOptions = {}) {
    this.#options = parseInput("Bad options for TokenTrail's reporter", () =>
      validate(optionsSchema, options),
    );
    process.env[REPORTER_IS_ON] = '1';
  }

  /** False, so that Playwright still shows its own progress. */
  printsToStdio(): boolean {
    return false;
  }

  onBegin(config: FullConfig): void {
    this.#folder = resolve(configFolder(config), this.#options.outputFolder);
    this.#isWholeSuite = !config.shard;
  }

  onTestEnd(test: TestCase, { attachments, status }: TestResult): void {
    const bodies = attachments.flatMap(({ name, body }) =>
      name === RESULT_ATTACHMENT && body ? [body] : [],
    );
    if (status !== test.expectedStatus || status === 'skipped') this.#isWholeSuite = false;
    // A retry makes up for an attempt that could not be trusted. That attempt's findings stay.
    for (const earlier of bodies.length > 0 ? this.#results.filter(({ testId }) => testId === test.id) : [])
      for (const part of [earlier, ...Object.values(earlier.reports)]) part.errors = [];
    for (const body of bodies) {
      const result = resultSchema.safeParse(JSON.parse(body.toString())).data;
      if (result) this.#results.push({ ...result, testId: test.id });
      else
        this.#errors.push(
          'The audit of a test could not be read. It may be from another release of TokenTrail.',
        );
    }
    const reason = test.annotations.find(({ type }) => type === NOT_AUDITED)?.description;
    if (bodies.length > 0) this.#tests.set(test.id, true);
    else if (status !== 'skipped' && !this.#tests.has(test.id)) this.#tests.set(test.id, reason ?? '');
  }

  async onEnd({ status }: FullResult): Promise<{ status: FullResult['status'] } | undefined> {
    if (this.#tests.size === 0) return undefined;
    const report = this.#merge(status);
    // Tests can differ in their thresholds. This one makes the verdict agree with theirs.
    const leaking = this.#results.filter(leaks);
    const rank = ({ failOn }: AuditResult): number => SEVERITIES.indexOf(failOn);
    const failOn = (leaking.length > 0 ? leaking : this.#results).toSorted((a, b) => rank(a) - rank(b))[0]
      ?.failOn;
    const writeError = await this.#write(report, failOn).then(
      () => undefined,
      (error: unknown) => `TokenTrail cannot write to ${this.#folder}: ${describeFileError(error)}.`,
    );
    const files = `Reports: ${join(relative(process.cwd(), this.#folder), 'report')}.${FORMATS.join(', .')}`;
    const warning = this.#loginWarning(report);
    const blocks = [
      report && (await formatReport(report, 'text', { failOn })).trimEnd(),
      [...this.#tally(), ...(writeError ? [writeError] : report ? [files] : [])].join('\n'),
      warning,
    ];
    // Not stdout, where another reporter may write JSON or XML.
    process.stderr.write(`\n${blocks.filter(Boolean).join('\n\n')}\n`);
    const isUntrusted =
      (report?.errors ?? this.#errors).length > 0 || (warning && this.#options.requireLogin);
    return status === 'passed' && (leaking.length > 0 || isUntrusted || writeError)
      ? { status: 'failed' }
      : undefined;
  }

  #merge(status: FullResult['status']): Report | undefined {
    if (this.#results.length === 0) return undefined;
    // Each test on a context that stays open hands in that context's whole audit so far.
    const newest = new Map(this.#results.flatMap(({ reports }) => Object.entries(reports)));
    const report = mergeReports([...newest.values()]);
    const brokeOff = status === 'interrupted' || status === 'timedout';
    const needed = this.#options.requireLogin ? missingLogin(report) : undefined;
    const errors = [
      ...report.errors,
      ...this.#errors,
      ...this.#results.flatMap((result) => result.errors),
      ...(brokeOff ? ['The run ended before all of its tests had.'] : []),
      ...(needed ? [`A login is required. ${needed.summary}`] : []),
    ];
    // A part of the suite says nothing about what is fixed.
    const staleBaseline = this.#isWholeSuite && errors.length === 0 ? report.staleBaseline : [];
    return { ...report, staleBaseline, errors: [...new Set(errors)] };
  }

  #tally(): string[] {
    const outcomes = [...this.#tests.values()];
    const count = (outcome: true | string): number => outcomes.filter((each) => each === outcome).length;
    const reasons = [...new Set(outcomes)].filter((each) => each !== true && each !== '');
    return [
      `TokenTrail audited ${count(true)} of ${plural(outcomes.length, 'test')}.`,
      ...reasons.map((reason) => `${plural(count(reason), 'test')} left out: ${reason}`),
    ];
  }

  #loginWarning(report: Report | undefined): string | undefined {
    const missing = report && missingLogin(report);
    if (report && !missing) return undefined;
    return [
      RULE,
      `TokenTrail CHECKED NO SESSION in this run: ${missing ? whyUnchecked(missing) : 'no test was audited'}.`,
      missing ? 'Log in during a test, or in a set-up project.' : NOTHING_AUDITED,
      this.#options.requireLogin
        ? 'A login is required, so the run fails.'
        : 'To fail such a run, give the reporter { requireLogin: true }.',
      RULE,
    ].join('\n');
  }

  /** With nothing audited, an earlier run's files are removed: they would pass for this run's. */
  async #write(report: Report | undefined, failOn: Severity | undefined): Promise<void> {
    if (report) await mkdir(this.#folder, { recursive: true });
    for (const format of FORMATS) {
      const file = join(this.#folder, `report.${format}`);
      await (report
        ? writeFile(file, await formatReport(report, format, { failOn }))
        : rm(file, { force: true }));
    }
  }
}
