// Runs every benchmark, one after another, so that none disturbs the next.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

for (const name of [
  'overhead',
  'cli-overhead',
  'sweep',
  'panel-latency',
  'panel-scale',
  'cli-audit',
  'engine',
  'growth',
]) {
  console.log(`\nbench/${name}.mjs`);
  execFileSync(process.execPath, ['--expose-gc', fileURLToPath(new URL(`${name}.mjs`, import.meta.url))], {
    stdio: 'inherit',
  });
}
