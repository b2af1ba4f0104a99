import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { WorkerInfo } from '@playwright/test';
import * as z from 'zod';
import { settingsSchema } from '../../core/schema/settings.js';
import { SEVERITIES, type Severity } from '../../core/schema/terms.js';
import { validate } from '../../core/validate.js';
import { loadConfig, parseInput } from '../config.js';
import { TokenTrailError } from '../errors.js';
import { resolveOptions, type AuditOptions, type ResolvedOptions } from '../options.js';
import { CONFIG_FILE_NAME, DEFAULT_FAIL_ON } from '../terms.js';

/** The value of `use.tokentrail`. Paths start at the folder of Playwright's config. */
export interface TokenTrailOptions extends AuditOptions {
  /** The lowest severity that fails a test. The default is `medium`. */
  failOn?: Severity;
  /** With `run`, a test that leaks passes and the reporter fails the run. Without the reporter, the test fails. */
  fails?: 'test' | 'run';
  /** Leaves these tests unaudited. */
  off?: boolean;
}

/** For `defineConfig<TokenTrailTestOptions>(…)`. */
export interface TokenTrailTestOptions {
  tokentrail: TokenTrailOptions;
}

export interface TestPlan {
  audit: ResolvedOptions;
  failOn: Severity;
  fails: 'test' | 'run';
  requireLogin: boolean;
}

const LABEL = 'Bad tokentrail options';
/** `resolveOptions` checks these. They are listed so that a misspelt key is compared with every option. */
const AUDIT_KEYS = [...Object.keys(settingsSchema.shape), 'config', 'baseline', 'requireLogin', 'onFinding'];
const ownSchema = z.strictObject({
  ...Object.fromEntries(AUDIT_KEYS.map((key) => [key, z.unknown().optional()])),
  failOn: z.enum(SEVERITIES).optional(),
  fails: z.enum(['test', 'run']).default('test'),
  off: z.boolean().default(false),
});

export function configFolder({ configFile }: Pick<WorkerInfo['config'], 'configFile'>): string {
  return configFile ? dirname(configFile) : process.cwd();
}

function asOptions(value: unknown = {}): TokenTrailOptions {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw new TokenTrailError('bad-input', `${LABEL}: expected an object, such as { off: true }.`);
}

/** A test's options are laid over its project's, where Playwright would replace them. Undefined means off. */
export async function planOf(worker: WorkerInfo, ofTest?: TokenTrailOptions): Promise<TestPlan | undefined> {
  const ofProject = (worker.project.use as Partial<TokenTrailTestOptions>).tokentrail;
  const { failOn, fails, off, ...options } = { ...asOptions(ofProject), ...asOptions(ofTest) };
  const own = parseInput(LABEL, () => validate(ownSchema, { ...options, failOn, fails, off }));
  if (own.off) return undefined;

  const locate = <Content>(source: string | Content): string | Content =>
    typeof source === 'string' ? resolve(configFolder(worker.config), source) : source;
  const usualConfig = locate<never>(CONFIG_FILE_NAME);
  const config = await loadConfig(locate(options.config ?? (existsSync(usualConfig) ? usualConfig : {})));
  const resolved = await resolveOptions({ ...options, config, baseline: locate(options.baseline) });
  return {
    // A login in any of a test's contexts will do, so no single audit requires one.
    audit: { ...resolved, requireLogin: false },
    failOn: own.failOn ?? config.failOn ?? DEFAULT_FAIL_ON,
    fails: own.fails,
    requireLogin: resolved.requireLogin,
  };
}
