import { existsSync } from 'node:fs';
import * as z from 'zod';
import {
  BASELINE_FILE_NAME,
  createBaseline,
  serializeBaseline,
  type BaselineCandidate,
} from '../../core/baseline.js';
import { plural } from '../../core/formats/wording.js';
import { InputError } from '../../core/read-text.js';
import { loginSchema, REPORT_VERSION, type Login } from '../../core/schema/report.js';
import { validate } from '../../core/validate.js';
import { loadBaseline, loadFile, type Config } from '../config.js';
import { TokenTrailError } from '../errors.js';
import { requiredLoginError } from '../require-login.js';
import { EXIT_CODE } from './exit-code.js';
import { checkWritable, writeOutput } from './outputs.js';
import { findConfig, planRun } from './plan.js';
import type { BaselineFlags } from './program.js';
import { runAudit } from './run.js';
import { printNote } from './terminal.js';

const candidate = z.object({
  id: z.string(),
  rule: z.string(),
  origin: z.string(),
  location: z.string(),
  reason: z.string().optional(),
});

const savedReportSchema = z.object({
  schemaVersion: z.literal(REPORT_VERSION),
  login: loginSchema.optional(),
  findings: z.array(candidate),
  accepted: z.array(candidate),
  tokens: z.array(z.unknown()),
  errors: z.array(z.string()),
});

interface Gathered {
  login?: Login;
  findings: BaselineCandidate[];
  tokens: unknown[];
  errors: string[];
}

function parseSavedReport(value: unknown): Gathered {
  if (typeof value !== 'object' || value === null || !('schemaVersion' in value)) {
    throw new InputError('it is not a JSON report of TokenTrail');
  }
  const { findings, accepted, ...rest } = validate(savedReportSchema, value);
  return { ...rest, findings: [...findings, ...accepted] };
}

async function gather(url: string | undefined, flags: BaselineFlags, config: Config): Promise<Gathered> {
  if (flags.from && url === undefined) {
    const saved = await loadFile('report', flags.from, parseSavedReport);
    const missing = (flags.requireLogin ?? config.requireLogin) ? requiredLoginError(saved) : undefined;
    return missing && saved.errors.length === 0 ? { ...saved, errors: [missing] } : saved;
  }
  if (flags.from || url === undefined)
    throw new TokenTrailError('bad-input', 'Give either a URL or --from <report.json>.');
  // With an empty baseline, `findings` holds all that the config does not ignore.
  return (await runAudit(await planRun(url, flags, config, createBaseline([])))).report;
}

export async function baselineCommand(url: string | undefined, flags: BaselineFlags): Promise<number> {
  const { config, configFile } = await findConfig(flags);
  const file = flags.output ?? config.baseline ?? BASELINE_FILE_NAME;
  await checkWritable(
    [file, ...(flags.screenshot ? [flags.screenshot] : [])],
    [configFile, flags.script, flags.from],
  );
  // A file that cannot be read is not overwritten: it may hold reasons that someone wrote.
  const earlier = existsSync(file) ? (await loadBaseline(file)).entries : [];
  const reasons = new Map(earlier.map(({ id, reason }) => [id, reason]));

  const { findings, tokens, errors } = await gather(url, flags, config);
  if (errors.length > 0) {
    throw new TokenTrailError(
      'failed',
      `No baseline was written, as the run cannot be trusted. ${errors.join(' ')}`,
    );
  }
  if (tokens.length === 0 && findings.length === 0 && earlier.length > 0) {
    throw new TokenTrailError(
      'failed',
      `${file} was kept: the audit saw no token, so it would lose every entry. Log in with --login or --script.`,
    );
  }

  const baseline = createBaseline(
    findings.map((finding) => ({ ...finding, reason: reasons.get(finding.id) ?? finding.reason })),
    flags.reason?.trim(),
  );
  await writeOutput(file, serializeBaseline(baseline));
  const total = baseline.entries.length;
  const kept = baseline.entries.filter((entry) => reasons.has(entry.id)).length;
  printNote(
    `Wrote ${file} with ${plural(total, 'entry', 'entries')}: ${total - kept} new, ${reasons.size - kept} removed.`,
  );
  if (file !== config.baseline) printNote(`Use it with: tokentrail audit <url> --baseline ${file}`);
  return EXIT_CODE.clean;
}
