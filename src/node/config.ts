import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { parseBaseline, type Baseline } from '../core/baseline.js';
import { InputError, readJsonc } from '../core/read-text.js';
import { settingsSchema } from '../core/schema/settings.js';
import { SEVERITIES } from '../core/schema/terms.js';
import { rejectNewerVersion, validate } from '../core/validate.js';
import { messageOf, TokenTrailError } from './errors.js';
import { withKeywords } from './keywords.js';

export const CONFIG_VERSION = 1;

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z.literal(CONFIG_VERSION).default(CONFIG_VERSION).describe('The version of this file format.'),
  failOn: z.enum(SEVERITIES).optional().describe('The lowest severity that makes the CLI exit 1.'),
  baseline: z.string().min(1).optional().describe('The path of a baseline, from the folder of this file.'),
  requireLogin: z
    .boolean()
    .optional()
    .describe('Treat a run with no login, or a refused one, as one that cannot be trusted.'),
  ...settingsSchema.shape,
});

export type Config = z.infer<typeof configSchema>;
export type ConfigInput = z.input<typeof configSchema>;

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
};

export function describeFileError(error: unknown): string {
  return FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** Runs `parse`, and says in which input a mistake lies. */
export function parseInput<Result>(label: string, parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    throw error instanceof InputError
      ? new TokenTrailError('bad-input', `${label}: ${error.message}`)
      : error;
  }
}

export async function loadFile<Result>(
  kind: string,
  path: string,
  parse: (value: unknown) => Result,
): Promise<Result> {
  const bytes = await readFile(path).catch((cause: unknown) => {
    throw new TokenTrailError('bad-input', `Cannot read the ${kind} ${path}: ${describeFileError(cause)}.`, {
      cause,
    });
  });
  return parseInput(`Bad ${kind} ${path}`, () => parse(readJsonc(bytes)));
}

function parseConfig(value: unknown): Config {
  rejectNewerVersion(value, CONFIG_VERSION);
  return validate(configSchema, withKeywords(configSchema, value));
}

/** Takes a file's path or its content. The result's `baseline` no longer depends on the file's folder. */
export async function loadConfig(source: string | ConfigInput): Promise<Config> {
  if (typeof source !== 'string') return parseInput('Bad config', () => parseConfig(source));
  const config = await loadFile('config', source, parseConfig);
  return config.baseline ? { ...config, baseline: resolve(dirname(source), config.baseline) } : config;
}

export async function loadBaseline(source: string | Baseline): Promise<Baseline> {
  if (typeof source === 'string') return loadFile('baseline', source, parseBaseline);
  return parseInput('Bad baseline', () => parseBaseline(source));
}
