import { join } from 'node:path';
import { main, ROOT, run, say } from './setup/commands.mjs';
import { setUp } from './setup/index.mjs';
import { hasDisplay, parseStartArguments, USAGE } from './start/arguments.mjs';
import { openWithDevTools } from './start/window.mjs';

const CLI = join(ROOT, 'dist', 'node', 'cli.js');
const JOURNEY = join(ROOT, 'demo', 'journey.mjs');

/** Findings are what `npm start` is there to show, so they fail it only when --fail-on asks for that. */
async function audit(url, options, env = process.env) {
  // npm runs scripts in the package's folder; the user's paths are relative to where they typed.
  const cwd = process.env.INIT_CWD ?? process.cwd();
  const { code } = await run(process.execPath, [CLI, 'audit', url, ...options], { cwd, env });
  return code === 1 && !options.some((option) => option.startsWith('--fail-on')) ? 0 : code;
}

async function importFromDemo(file) {
  const { runnerImport } = await import('vite');
  return (await runnerImport(join(ROOT, 'demo', file), { configFile: false, root: ROOT })).module;
}

async function auditDemo(demo, options) {
  const { ACCOUNT } = await importFromDemo('common/data.ts');
  const env = {
    ...process.env,
    TOKENTRAIL_USERNAME: ACCOUNT.username,
    TOKENTRAIL_PASSWORD: ACCOUNT.password,
  };
  const journey = options.includes('--login') ? [] : ['--script', JOURNEY];
  let worst = 0;
  for (const [version, url] of Object.entries({ leaky: demo.leakyUrl, hardened: demo.hardenedUrl })) {
    say(`\n━━ The ${version} demo ━━`);
    worst = Math.max(worst, await audit(url, [...journey, ...options], env));
    if (worst > 1) break;
  }
  return worst;
}

await main(async (args) => {
  const { help, url, headless, auditOptions } = parseStartArguments(args);
  if (help) {
    console.log(USAGE);
    return 0;
  }
  const { launch } = await setUp();
  const inWindow = !headless && hasDisplay();
  if (url) return inWindow ? openWithDevTools(launch, url) : audit(url, auditOptions);

  const { startDemo } = await importFromDemo('server.ts');
  const demo = await startDemo(inWindow ? { log: (line) => say(`hardened server: ${line}`) } : {});
  try {
    if (!inWindow) return await auditDemo(demo, auditOptions);
    say(`Leaky demo:    ${demo.leakyUrl}\nHardened demo: ${demo.hardenedUrl}`);
    return await openWithDevTools(launch, demo.leakyUrl);
  } finally {
    await demo.close();
  }
});
