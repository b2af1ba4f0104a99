import { renderText, verdictOf } from '../../core/formats/text.js';
import { plural } from '../../core/formats/wording.js';
import type { Report } from '../../core/schema/report.js';
import { isAtLeast } from '../../core/schema/terms.js';
import { messageOf } from '../errors.js';
import { formatReport, type FormatOptions } from '../format-report.js';
import { DEFAULT_FAIL_ON } from '../terms.js';
import { EXIT_CODE } from './exit-code.js';
import { checkWritable, planOutputs, writeOutput, type Output } from './outputs.js';
import { findConfig, planRun } from './plan.js';
import type { AuditFlags, OutputFlag } from './program.js';
import { runAudit } from './run.js';
import { printError, printNote, printResult, styleFor } from './terminal.js';

async function deliver(
  report: Report,
  { format, file }: Output,
  options: Required<FormatOptions>,
): Promise<void> {
  if (file) return writeOutput(file, await formatReport(report, format, options));
  if (format === 'text') return printResult(renderText(report, { ...options, ...styleFor(process.stdout) }));
  return printResult(await formatReport(report, format, options));
}

export async function auditCommand(
  url: string,
  flags: AuditFlags,
  outputFlags: OutputFlag[],
): Promise<number> {
  const outputs = planOutputs(outputFlags);
  const { config, configFile } = await findConfig(flags);
  const plan = await planRun(url, flags, config, flags.baseline);
  const files = outputs.flatMap((output) => output.file ?? []);
  await checkWritable(
    [...files, ...(flags.screenshot ? [flags.screenshot] : [])],
    [configFile, flags.baseline ?? config.baseline, flags.script],
  );
  const failOn = flags.failOn ?? config.failOn ?? DEFAULT_FAIL_ON;
  const options = { failOn, findings: flags.findings ?? false };

  const { report, began } = await runAudit(plan);

  const errors = [...report.errors];
  const isShown = (output: Output): boolean => output.format === 'text' && !output.file;
  const written: string[] = [];
  // Files are written even when no audit began, so that none keeps the result of an earlier run.
  for (const output of outputs.filter((each) => began || !isShown(each))) {
    await deliver(report, output, options).then(
      () => output.file && written.push(output.file),
      (error: unknown) => errors.push(messageOf(error)),
    );
  }
  if (written.length < files.length && files.length === outputs.length) {
    await deliver(report, { format: 'text' }, options);
  }

  if (!outputs.some(isShown) && report.staleBaseline.length > 0) {
    const count = plural(
      report.staleBaseline.length,
      'baseline entry no longer matches',
      'baseline entries no longer match',
    );
    printNote(`${count}: ${report.staleBaseline.map((entry) => entry.id).join(', ')}.`);
  }
  if (errors.length > 0) {
    printError(errors.join(' '));
    return EXIT_CODE.untrusted;
  }
  if (!flags.quiet && written.length > 0) printNote(`Wrote ${written.join(', ')}`);
  if (!flags.quiet && !outputs.some(isShown)) printNote(verdictOf(report, failOn));
  return report.findings.some((finding) => isAtLeast(finding.severity, failOn))
    ? EXIT_CODE.findings
    : EXIT_CODE.clean;
}
