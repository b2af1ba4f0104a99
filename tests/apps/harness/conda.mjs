import { join } from 'node:path';
import { step } from '../../../scripts/setup/commands.mjs';
import { cached } from './cache.mjs';

const NODE_22 = 'nodejs=22.22.3';

/** The path of a Node 22 or later. Debian 12 has none, so an older Node gets conda-forge's build. */
export async function node22() {
  if (Number.parseInt(process.versions.node, 10) >= 22) return process.execPath;
  const folder = await cached('node22', NODE_22, async (cwd) => {
    const args = [
      'create',
      '--yes',
      '--prefix',
      join(cwd, 'env'),
      '--override-channels',
      '-c',
      'conda-forge',
    ];
    try {
      await step('Installing Node 22', 'micromamba', [...args, NODE_22], { cwd });
    } catch (cause) {
      const hint = 'This app needs Node 22: run the suite with Node 22 or later, or with micromamba on PATH.';
      throw new Error(`${cause.message} ${hint}`, { cause });
    }
  });
  return join(folder, 'env/bin/node');
}
