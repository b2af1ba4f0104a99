import { version } from '../../../package.json' with { type: 'json' };
import { REPORT_VERSION, type Report } from '../../core/schema/report.js';
import { SURFACES } from '../../core/schema/terms.js';
import { RunningAudit } from '../audit.js';
import { messageOf, TokenTrailError } from '../errors.js';
import { addressOf, maskPaths } from '../masking.js';
import { hideSecrets } from '../secrets.js';
import { unlessAborted, within } from '../waiting.js';
import { startBrowser } from './browser.js';
import { EXIT_CODE } from './exit-code.js';
import type { Plan } from './plan.js';
import { Progress } from './progress.js';
import { oneLine } from './terminal.js';
import { StepFailure, visit } from './visit.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm passes a terminal's Ctrl-C on to its child, which so gets it twice. */
const REPEATED_SIGNAL_MS = 500;
/** After a failure the page may hang, and the user is waiting. */
const WIND_DOWN_MS = 10_000;
const REDACT_MS = 5_000;
const MAX_DETAIL_LENGTH = 400;

export interface RunResult {
  report: Report;
  /** False when no audit began, so that the report holds only its error. */
  began: boolean;
}

function emptyReport(url: URL, error: string): Report {
  const now = Date.now();
  return {
    schemaVersion: REPORT_VERSION,
    tool: { name: 'TokenTrail', version },
    url: addressOf(url),
    startedAt: now,
    generatedAt: now,
    login: { status: 'none', summary: 'The audit did not start, so no login was seen.' },
    fixes: [],
    findings: [],
    accepted: [],
    staleBaseline: [],
    tokens: [],
    coverage: SURFACES.map((surface) => ({
      surface,
      status: 'unwatched',
      reason: 'The audit did not start.',
    })),
    cookies: [],
    serviceWorkers: [],
    checklist: [],
    policies: [],
    activeChecks: null,
    errors: [error],
  };
}

/** The first signal ends the run with a report; a second one ends the process. */
function abortOnFaults(run: AbortController): void {
  let firstSignalAt: number | undefined;
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      firstSignalAt ??= Date.now();
      if (Date.now() - firstSignalAt > REPEATED_SIGNAL_MS) process.exit(EXIT_CODE.untrusted);
      run.abort(new StepFailure(`Interrupted by ${signal}.`));
    });
  }
  // Node would print the raw error and exit 1, which means "findings".
  const onStray = (error: unknown): void =>
    run.abort(new StepFailure('An error was not handled', messageOf(error)));
  process.on('uncaughtException', onStray).on('unhandledRejection', onStray);
}

function shorten(text: string): string {
  const line = oneLine(text);
  return line.length > MAX_DETAIL_LENGTH ? `${line.slice(0, MAX_DETAIL_LENGTH)}…` : line;
}

/** Only the extension knows the tokens. Without its answer, text from a page or a journey is not shown. */
async function describeFailure(failure: unknown, audit: RunningAudit, secrets: string[]): Promise<string> {
  if (failure instanceof TokenTrailError) {
    return /^log(?:in|out)-failed$/.test(failure.code) ? oneLine(failure.message) : shorten(failure.message);
  }
  const { message, detail } =
    failure instanceof StepFailure ? failure : new StepFailure('The audit failed', messageOf(failure));
  if (detail === undefined) return message;
  return audit.redact(hideSecrets(detail, secrets), REDACT_MS).then(
    (text) => `${message}: ${shorten(maskPaths(text))}`,
    () => `${message}. Its message is withheld, as it could not be checked for tokens.`,
  );
}

async function conclude(
  audit: RunningAudit,
  failures: unknown[],
  secrets: string[],
  signal: AbortSignal,
): Promise<Report> {
  const tooSlow = new StepFailure(
    'The last scan of the page did not finish, so the report may lack findings.',
  );
  const stopping =
    failures.length > 0
      ? within(WIND_DOWN_MS, audit.stop(), () => tooSlow)
      : unlessAborted(audit.stop(), signal);
  const report = await stopping.catch((error: unknown) => void failures.push(error));
  if (report && failures.length === 0) return report;
  // Report one failure: later ones follow from the first, and if the browser has gone, that is the cause of all.
  const cause =
    failures.find((each) => each instanceof TokenTrailError && each.code === 'browser-closed') ?? failures[0];
  const errors = [
    await describeFailure(cause, audit, secrets),
    ...(failures.includes(tooSlow) ? [tooSlow.message] : []),
  ];
  return { ...audit.gathered(...errors), errors };
}

/** Runs the plan in a browser of its own. Whatever goes wrong ends up in the report's `errors`. */
export async function runAudit(plan: Plan): Promise<RunResult> {
  const run = new AbortController();
  const { signal } = run;
  const progress = new Progress(plan.flags.quiet);
  abortOnFaults(run);

  const own = startBrowser(plan.flags);
  try {
    const browser = await unlessAborted(own.launching, signal);
    browser.once('disconnected', () => run.abort(new StepFailure('The browser closed.')));
    const page = (await browser.pages())[0] ?? (await browser.newPage());
    page.once('error', () => run.abort(new StepFailure('The tab crashed.')));
    const audit = await unlessAborted(
      RunningAudit.start(page, { ...plan.options, endsWithBrowser: true }),
      signal,
    );
    progress.follow(audit);

    const failures: unknown[] = [];
    await visit(page, audit, plan, progress, signal).catch((error: unknown) => failures.push(error));
    if (failures.length === 0) progress.step('Scanning the storage');
    return { report: await conclude(audit, failures, plan.secrets, signal), began: true };
  } catch (error) {
    return { report: emptyReport(plan.url, shorten(messageOf(error))), began: false };
  } finally {
    progress.end();
    await own.close();
  }
}
