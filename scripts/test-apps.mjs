// npm run test:apps [-- --help]
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { auditJourney, auditWithCli, checkTruth, cliCanLogIn } from '../tests/apps/harness/modes.mjs';
import { serve } from '../tests/apps/harness/server.mjs';
import { APPS } from '../tests/apps/index.mjs';
import { main, ROOT, say } from './setup/commands.mjs';
import { setUp } from './setup/index.mjs';

const MOST_INCONCLUSIVE = 2;
const USAGE = `Usage: npm run test:apps -- [options]

  --only NAME…    Test these apps only
  --mode MODE     Run one mode: journey (a written journey, through the API) or cli (--login --logout)
  --no-active     Only watch: run no active checks
  --out FOLDER    Save each app's JSON and text report, and a picture of a journey that broke off
  --witness       Repeat the experiments behind each truth, without TokenTrail
  --serve NAME…   Start apps, print their URL and account, and wait for Ctrl-C
  --install       Install the apps and stop

  TOKENTRAIL_DIST         A built dist folder to test, instead of building this checkout
  TOKENTRAIL_APPS_CACHE   Where the apps are installed. Default: .cache/apps

Apps: ${APPS.map(({ name }) => name).join(', ')}`;

function readArguments(args) {
  const flag = { type: 'boolean' };
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...Object.fromEntries(
        ['only', 'serve', 'witness', 'install', 'no-active', 'help'].map((name) => [name, flag]),
      ),
      mode: { type: 'string' },
      out: { type: 'string' },
    },
  });
  const names = APPS.map(({ name }) => name);
  const unknown = positionals.find((name) => !names.includes(name));
  if (unknown) throw new Error(`There is no app "${unknown}". The apps are: ${names.join(', ')}.`);
  if ((values.only || values.serve) && positionals.length === 0) {
    throw new Error(`--${values.only ? 'only' : 'serve'} needs one or more of: ${names.join(', ')}.`);
  }
  if (![undefined, 'journey', 'cli'].includes(values.mode)) {
    throw new Error(`--mode is journey or cli, not "${values.mode}".`);
  }
  return {
    ...values,
    apps: APPS.filter(({ name }) => positionals.length === 0 || positionals.includes(name)),
  };
}

async function loadBuild() {
  if (!process.env.TOKENTRAIL_DIST) return { dist: join(ROOT, 'dist'), api: await setUp() };
  const dist = resolve(process.env.TOKENTRAIL_DIST);
  const entry = join(dist, 'node', 'index.js');
  if (!existsSync(entry))
    throw new Error(`TOKENTRAIL_DIST is not a built dist folder: there is no ${entry}.`);
  return { dist, api: await import(pathToFileURL(entry).href) };
}

async function chooseModes({ witness, mode }, dist) {
  if (witness) return { witness: checkTruth };
  if (mode === 'journey') return { journey: auditJourney };
  if (await cliCanLogIn(dist)) return { ...(mode !== 'cli' && { journey: auditJourney }), cli: auditWithCli };
  if (mode === 'cli') throw new Error("This build's CLI has no --login.");
  say("This build's CLI has no --login, so only the journeys run.");
  return { journey: auditJourney };
}

async function testApp(app, modes, options) {
  const result = { faults: [], wrong: [], inconclusive: [] };
  let site;
  try {
    site = await serve(app);
  } catch (error) {
    return { ...result, faults: [error.message] };
  }
  for (const [mode, runMode] of Object.entries(modes)) {
    if (mode === 'cli' && app.username === undefined) continue;
    const outcome = await runMode(app, site, options).catch((error) => ({
      faults: [`broke off: ${error.message}`],
    }));
    const prefix = mode === 'cli' ? 'with --login --logout, ' : '';
    for (const [list, texts] of Object.entries(outcome))
      result[list].push(...texts.map((text) => prefix + text));
  }
  site.stop();
  return result;
}

const isRight = ({ faults, wrong }) => faults.length + wrong.length === 0;

function lineFor({ name }, result) {
  const remarks = [
    ...result.faults,
    ...result.wrong.map((text) => `wrong verdict: ${text}`),
    ...result.inconclusive.map((text) => `inconclusive: ${text}`),
  ];
  return `${isRight(result) ? 'ok  ' : 'FAIL'} ${name.padEnd(22)} ${[...new Set(remarks)].join('; ')}`.trimEnd();
}

// Exiting runs the handlers that stop the apps and delete their data.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(2));

await main(async (args) => {
  const { apps, ...flags } = readArguments(args);
  if (flags.help) {
    console.log(USAGE);
    return 0;
  }
  if (flags.install || flags.serve) {
    for (const app of apps) {
      if (flags.install) await app.install();
      else {
        const { url, username, password } = await serve(app);
        const account =
          username === undefined ? 'logs in by this link' : `username "${username}", password "${password}"`;
        console.log(`${app.name}: ${url} ${account}`);
      }
    }
    return 0;
  }

  const build = await loadBuild();
  const modes = await chooseModes(flags, build.dist);
  const active = !flags['no-active'];
  const results = [];
  for (const app of apps) {
    if (flags.mode === 'cli' && app.username === undefined) continue;
    results.push(await testApp(app, modes, { ...build, active, out: flags.out && resolve(flags.out) }));
    console.log(lineFor(app, results.at(-1)));
  }

  const count = (list) => results.filter((result) => result[list].length > 0).length;
  const verdicts = ` Verdicts: wrong on ${count('wrong')}, inconclusive on ${count('inconclusive')} (at most ${MOST_INCONCLUSIVE} may be).`;
  console.log(
    `\n${results.filter(isRight).length} of ${results.length} apps right.${active && modes.journey ? verdicts : ''}`,
  );
  return results.every(isRight) && count('inconclusive') <= MOST_INCONCLUSIVE ? 0 : 1;
});
