import { constants } from 'node:fs';
import { access, mkdir, stat, writeFile } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { describeFileError } from '../config.js';
import { TokenTrailError } from '../errors.js';
import type { Format } from '../terms.js';
import type { OutputFlag } from './program.js';

export interface Output {
  format: Format;
  /** Undefined for stdout. */
  file?: string;
}

const FORMAT_BY_EXTENSION: Record<string, Format> = {
  '.txt': 'text',
  '.json': 'json',
  '.sarif': 'sarif',
  '.xml': 'junit',
  '.html': 'html',
  '.htm': 'html',
  '.md': 'markdown',
};

function impliedFormat(file: string): Format | undefined {
  return FORMAT_BY_EXTENSION[extname(file.toLowerCase().replace(/\.sarif\.json$/, '.sarif'))];
}

function pair(flags: OutputFlag[]): { format?: Format; file?: string }[] {
  const formats = flags.filter((flag) => 'format' in flag);
  const files = flags.filter((flag) => 'file' in flag);
  if (formats.length === files.length) {
    const inOrder = formats.map((flag, index) => ({ ...flag, ...files[index] }));
    const fits = ({ format, file = '' }: Output): boolean => (impliedFormat(file) ?? format) === format;
    if (inOrder.length === 1 || inOrder.every(fits)) return inOrder;
  }
  const pairs: { format?: Format; file?: string }[] = [];
  for (const flag of flags) {
    const last = pairs.at(-1);
    if ('file' in flag && last && last.file === undefined) last.file = flag.file;
    else pairs.push({ ...flag });
  }
  return pairs;
}

/**
 * An `--output` belongs to the `--format` just before it, or else takes its format from its extension.
 * With as many files as formats, the first format goes to the first file, and so on.
 * A format without a file goes to stdout.
 */
export function planOutputs(flags: OutputFlag[]): Output[] {
  const outputs = pair(flags).map(({ format, file }) => ({
    format: format ?? impliedFormat(file ?? '') ?? 'text',
    file: file === '-' ? undefined : file,
  }));
  const printed = outputs.filter((output) => output.file === undefined).map((output) => output.format);
  if (printed.length > 1) {
    const message = `Only one report can go to stdout, not ${printed.join(' and ')}. Put an --output after each other --format.`;
    throw new TokenTrailError('bad-input', message);
  }
  return outputs.length > 0 ? outputs : [{ format: 'text' }];
}

function cannotWrite(file: string, problem: string): TokenTrailError {
  return new TokenTrailError('bad-input', `Cannot write ${file}: ${problem}.`);
}

/** Fails before the audit rather than after it. `inputs` are files that must not be overwritten. */
export async function checkWritable(files: string[], inputs: (string | undefined)[]): Promise<void> {
  const taken = new Set(inputs.flatMap((input) => (input ? resolve(input) : [])));
  for (const file of files) {
    if (taken.has(resolve(file))) throw cannotWrite(file, 'this command already uses that file');
    taken.add(resolve(file));
    const existing = await stat(file).catch(() => undefined);
    if (existing?.isDirectory() || /[\\/]$/.test(file)) throw cannotWrite(file, 'it is a folder');
    try {
      await mkdir(dirname(file), { recursive: true });
      await access(existing ? file : dirname(file), constants.W_OK);
    } catch (error) {
      throw cannotWrite(file, describeFileError(error));
    }
  }
}

export async function writeOutput(file: string, content: string): Promise<void> {
  await writeFile(file, content).catch((error: unknown) => {
    throw cannotWrite(file, describeFileError(error));
  });
}
