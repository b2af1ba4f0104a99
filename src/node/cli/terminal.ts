import picocolors from 'picocolors';
import type { Palette } from '../../core/formats/text.js';
import { printable } from '../../core/formats/wording.js';
import { withoutUrlSecrets } from '../masking.js';

const MAX_WIDTH = 100;
const writeStdout = process.stdout.write.bind(process.stdout);

// A reader that leaves early, such as `head`, is no fault of the audit.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

/** Rejects if stdout cannot take the text, as on a full disk. */
export function printResult(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    writeStdout(text, (error?: NodeJS.ErrnoException | null) =>
      error && error.code !== 'EPIPE' ? reject(error) : resolve(),
    );
  });
}

/** Sends what other code prints to stderr, so that stdout holds the report alone. */
export function reserveStdout(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

export async function flushOutput(): Promise<void> {
  await printResult('').catch(() => undefined);
  await new Promise((resolve) => process.stderr.write('', resolve));
}

export function styleFor(stream: NodeJS.WriteStream): { palette: Palette; width: number } {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isColoured = FORCE_COLOR
    ? !['0', 'false'].includes(FORCE_COLOR)
    : !NO_COLOR && stream.isTTY && TERM !== 'dumb';
  return {
    palette: picocolors.createColors(Boolean(isColoured)),
    width: Math.min(stream.columns || MAX_WIDTH, MAX_WIDTH),
  };
}

/** Text as it may be printed: on one line, with no control character and no secret of a URL. */
export function oneLine(text: string): string {
  return printable(withoutUrlSecrets(text).trim().replace(/\s+/g, ' '));
}

export function printNote(text: string): void {
  process.stderr.write(`${oneLine(text)}\n`);
}

export function printError(text: string): void {
  process.stderr.write(`${styleFor(process.stderr).palette.red('tokentrail:')} ${oneLine(text)}\n`);
}
