#!/usr/bin/env node
import { CommanderError } from 'commander';
import { messageOf } from '../errors.js';
import { EXIT_CODE } from './exit-code.js';
import { createProgram } from './program.js';
import { flushOutput, printError } from './terminal.js';

/** A journey that calls process.exit(0) must not pass for a clean audit. */
function onEarlyExit(): void {
  printError('The process ended before the audit did.');
  process.exitCode = EXIT_CODE.untrusted;
}

async function run(): Promise<number> {
  let code: number = EXIT_CODE.clean;
  try {
    await createProgram((result) => (code = result)).parseAsync();
    return code;
  } catch (error) {
    if (!(error instanceof CommanderError)) printError(messageOf(error));
    return error instanceof CommanderError && error.exitCode === 0 ? EXIT_CODE.clean : EXIT_CODE.untrusted;
  }
}

process.on('exit', onEarlyExit);
const exitCode = await run();
process.off('exit', onEarlyExit);
await flushOutput();
// Timers and sockets that a journey left open would keep the process alive.
process.exit(exitCode);
