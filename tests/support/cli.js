import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { afterTest } from './this-test.js';

const CLI = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));

/** Starts the built CLI. `output` grows as it prints, and `done` gives `{ code, stdout, stderr, lastLine }`. */
export function startCli(args, { cwd, env } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], {
    cwd,
    env: { ...process.env, FORCE_COLOR: '0', ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output))
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const done = new Promise((resolve) =>
    child.on('close', (code) =>
      resolve({ code, ...output, lastLine: output.stderr.trimEnd().split('\n').at(-1) }),
    ),
  );
  afterTest(() => void child.kill());
  return { child, output, done };
}

export const runCli = (args, options) => startCli(args, options).done;
