import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from '../../../scripts/setup/commands.mjs';
import { until } from './waiting.mjs';

const CACHE = resolve(process.env.TOKENTRAIL_APPS_CACHE || join(ROOT, '.cache', 'apps'));
const LONGEST_INSTALL_MS = 20 * 60_000;

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}

/** Takes the lock if it is free. One that a dead process left behind is cleared for the next try. */
function tryLock(file) {
  try {
    writeFileSync(file, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
    if (!isRunning(Number(readFileSync(file, 'utf8')))) rmSync(file, { force: true });
    return false;
  }
}

/**
 * The cache's folder for these inputs, which `fill` is asked to fill if no run has done so.
 * Checkouts can share a cache: other inputs get another folder, and apps keep their data elsewhere.
 */
export async function cached(name, inputs, fill) {
  const digest = createHash('sha256').update(JSON.stringify(inputs)).digest('hex').slice(0, 10);
  const folder = join(CACHE, `${name}-${digest}`);
  const [ready, lock] = [join(folder, '.ready'), `${folder}.lock`];
  if (existsSync(ready)) return folder;

  mkdirSync(CACHE, { recursive: true });
  await until(`another run to finish installing ${name}`, () => tryLock(lock), LONGEST_INSTALL_MS);
  try {
    if (existsSync(ready)) return folder;
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    await fill(folder);
    writeFileSync(ready, '');
    return folder;
  } finally {
    rmSync(lock, { force: true });
  }
}
