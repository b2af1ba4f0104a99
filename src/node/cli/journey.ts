import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Journey } from '../audit.js';
import { describeFileError, loadFile } from '../config.js';
import { messageOf, TokenTrailError } from '../errors.js';
import type { Recording } from '../recording/parse.js';

export type LoadedJourney = { file: string } & ({ run: Journey } | { recording: Recording });

export async function loadJourney(file: string): Promise<LoadedJourney> {
  if (/\.jsonc?$/i.test(file)) {
    const { parseRecording } = await import('../recording/parse.js');
    return {
      file,
      recording: await loadFile('recording', file, (value) => parseRecording(value, process.env)),
    };
  }
  const refuse = (problem: string): never => {
    throw new TokenTrailError('bad-input', `Cannot load the journey ${file}: ${problem}`);
  };
  const info = await stat(file).catch((error: unknown) => refuse(`${describeFileError(error)}.`));
  if (info.isDirectory()) refuse('it is a folder.');
  const loaded: { default?: unknown } = await import(
    /* @vite-ignore */ pathToFileURL(resolve(file)).href
  ).catch((error: unknown) => refuse(messageOf(error)));
  // TypeScript compiled to CommonJS has its default export one level down.
  const run = [loaded.default, (loaded.default as typeof loaded | undefined)?.default].find(
    (candidate) => typeof candidate === 'function',
  );
  return run
    ? { file, run: run as Journey }
    : refuse('its default export must be a function, as in "export default async ({ page, audit }) => {}".');
}

/** The journey's file, with the line that threw when the stack shows it. */
export function placeInJourney(error: unknown, file: string): string {
  const stack = String((error as Error | undefined)?.stack);
  const after = [pathToFileURL(resolve(file)).href, resolve(file)].map((name) => stack.split(`${name}:`)[1]);
  const line = /^\d+/.exec(after.find(Boolean) ?? '')?.[0];
  return line ? `${file}:${line}` : file;
}
