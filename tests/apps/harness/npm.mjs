import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { step } from '../../../scripts/setup/commands.mjs';
import { cached } from './cache.mjs';

const PROJECTS = fileURLToPath(new URL('../projects', import.meta.url));

function contentsOf(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((path) => statSync(join(folder, path)).isFile())
    .sort((a, b) => a.localeCompare(b, 'en'))
    .map((path) => [path, readFileSync(join(folder, path), 'utf8')]);
}

/** Installs projects/<name> from its lock file, runs its build script if it has one, and resolves to the folder. */
export function fromNpm(name) {
  const source = join(PROJECTS, name);
  return cached(name, contentsOf(source), async (cwd) => {
    cpSync(source, cwd, { recursive: true });
    const env = { ...process.env, NEXT_TELEMETRY_DISABLED: '1' };
    const npm = (title, ...args) => step(title, 'nice', ['-n', '15', 'npm', ...args], { cwd, env });
    try {
      await npm(`Installing ${name}`, 'ci', '--ignore-scripts', '--no-audit', '--no-fund');
    } catch (cause) {
      const hint = `If npm says that a pinned version is gone, pin another in tests/apps/projects/${name}.`;
      throw new Error(`${cause.message} ${hint}`, { cause });
    }
    const { scripts } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
    if (scripts?.build) await npm(`Building ${name}`, 'run', 'build');
  });
}

/** Loads a package that came with an app. */
export function dependency(folder, name) {
  return createRequire(join(folder, 'package.json'))(name);
}
