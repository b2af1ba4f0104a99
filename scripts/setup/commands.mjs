// Everything in this folder runs before node_modules exists, so it imports Node's own modules only.
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Progress goes to stderr, so that stdout holds only reports. */
export function say(text) {
  console.error(text);
}

/** Resolves to the exit code, and to the output if `stdio` pipes it. */
export function run(command, args, options) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd: ROOT, stdio: 'inherit', ...options });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk));
    child.on('error', (error) => reject(new Error(`Cannot run ${command}: ${error.message}`)));
    child.on('close', (code) => resolve({ code: code ?? 2, output }));
  });
}

/** Runs a set-up step, and shows its output only if it fails. */
export async function step(title, command, args, options) {
  say(`${title}…`);
  const { code, output } = await run(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  if (code === 0) return;
  say(output.trimEnd());
  throw new Error(`${title} failed with exit code ${code}.`);
}

export function npmStep(title, args, cwd = ROOT) {
  const npm = process.env.npm_execpath;
  if (npm?.endsWith('npm-cli.js')) return step(title, process.execPath, [npm, ...args], { cwd });
  return step(title, 'npm', args, { cwd, shell: process.platform === 'win32' });
}

/** Vite sets this range: it needs a Node in which require() loads ES modules. */
export function checkNode(version) {
  const [major, minor] = version.split('.').map(Number);
  if (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) return;
  throw new Error(`Node 20.19 or a later 20, or Node 22.12 or later, is needed; this is ${version}.`);
}

/** Runs a script's body, which resolves to its exit code. A failure is one line and exit code 2. */
export async function main(body) {
  try {
    checkNode(process.versions.node);
    process.exitCode = await body(process.argv.slice(2));
  } catch (error) {
    say(`tokentrail: ${error.message}`);
    process.exitCode = 2;
  }
}
