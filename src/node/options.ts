import * as z from 'zod';
import { baselineToIgnores, type Baseline } from '../core/baseline.js';
import type { Finding } from '../core/schema/report.js';
import { settingsSchema, type Settings, type SettingsInput } from '../core/schema/settings.js';
import { hintedKind } from '../core/tokens/names.js';
import { validate } from '../core/validate.js';
import { loadBaseline, loadConfig, parseInput, type ConfigInput } from './config.js';
import { withKeywords } from './keywords.js';

export interface AuditOptions extends SettingsInput {
  /** A config file's path, or its content. The other options add to its lists and replace its other values. */
  config?: string | ConfigInput;
  /** A baseline's path, or its content. */
  baseline?: string | Baseline;
  /** With no login, or a refused one, the report of `stop()` gets an error. */
  requireLogin?: boolean;
  /** Called once for each finding, when it first appears. */
  onFinding?: (finding: Finding) => unknown;
}

export interface ActiveCheckOptions {
  /** Origins other than localhost that this run may send requests to, besides those in `activeOrigins`. */
  origins?: string[];
  /** For how many seconds your server may still accept a refresh token after it was used. */
  replayWaitSeconds?: number;
}

export interface ResolvedOptions {
  settings: Settings;
  baseline: Baseline | undefined;
  requireLogin: boolean;
  onFinding: AuditOptions['onFinding'];
  /** The browser is closed after `stop()`. Until then the extension keeps the tokens, to redact error messages. */
  endsWithBrowser?: boolean;
}

const auditOptionsSchema = z.strictObject({
  ...settingsSchema.shape,
  config: z.unknown().optional(),
  baseline: z.unknown().optional(),
  requireLogin: z.boolean().optional(),
  onFinding: z.custom((value) => typeof value === 'function', 'expected a function').optional(),
});

const activeOptionsSchema = z.strictObject({
  origins: settingsSchema.shape.activeOrigins,
  replayWaitSeconds: settingsSchema.shape.replayWaitSeconds,
});

function mergeTokenNames(
  base: Settings['tokenNames'],
  added: Settings['tokenNames'],
): Settings['tokenNames'] {
  if (Object.keys(added).length === 0) return base;
  if (Object.keys(base).length === 0) return added;
  if (Array.isArray(base) && Array.isArray(added)) return [...base, ...added];
  const withKinds = (names: Settings['tokenNames']): object =>
    Array.isArray(names)
      ? Object.fromEntries(names.map((name) => [name, hintedKind(name) ?? 'session']))
      : names;
  return { ...withKinds(base), ...withKinds(added) };
}

export async function resolveOptions(options: AuditOptions): Promise<ResolvedOptions> {
  const given = parseInput('Bad audit options', () =>
    validate(auditOptionsSchema, withKeywords(auditOptionsSchema, options)),
  );
  const config = await loadConfig(options.config ?? {});
  const baselineSource = options.baseline ?? config.baseline;
  const baseline = baselineSource === undefined ? undefined : await loadBaseline(baselineSource);
  const settings: Settings = {
    rules: { ...config.rules, ...given.rules },
    trustedOrigins: [...config.trustedOrigins, ...given.trustedOrigins],
    tokenEndpoints: [...config.tokenEndpoints, ...given.tokenEndpoints],
    tokenNames: mergeTokenNames(config.tokenNames, given.tokenNames),
    notTokens: [...config.notTokens, ...given.notTokens],
    ignore: [...config.ignore, ...given.ignore, ...(baseline ? baselineToIgnores(baseline) : [])],
    debugger: options.debugger ?? config.debugger,
    activeOrigins: [...config.activeOrigins, ...given.activeOrigins],
    replayWaitSeconds: options.replayWaitSeconds ?? config.replayWaitSeconds,
  };
  const requireLogin = given.requireLogin ?? config.requireLogin ?? false;
  return { settings, baseline, requireLogin, onFinding: options.onFinding };
}

export function withActiveOptions(settings: Settings, options: ActiveCheckOptions): Settings {
  const { origins } = parseInput('Bad options for active checks', () =>
    validate(activeOptionsSchema, options),
  );
  return {
    ...settings,
    activeOrigins: [...settings.activeOrigins, ...origins],
    replayWaitSeconds: options.replayWaitSeconds ?? settings.replayWaitSeconds,
  };
}
