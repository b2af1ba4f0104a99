// npm test [-- <arguments for Vitest>]
import { join } from 'node:path';
import { main, ROOT, run } from './setup/commands.mjs';
import { installDependencies } from './setup/dependencies.mjs';
import { setUp } from './setup/index.mjs';

const SDKS = join(ROOT, 'tests', 'sdks');
const VITEST = join(ROOT, 'node_modules', 'vitest', 'vitest.mjs');

await main(async (args) => {
  const projects = [...args.join(' ').matchAll(/--project[= ](\S+)/g)].map((match) => match[1]);
  const unitOnly = projects.length > 0 && projects.every((project) => project === 'unit');

  await Promise.all([
    setUp({ needsBrowser: !unitOnly }),
    !unitOnly && installDependencies('Installing the libraries under test', SDKS),
  ]);

  const mode = args.includes('--watch') ? [] : ['run'];
  return (await run(process.execPath, [VITEST, ...mode, ...args])).code;
});
