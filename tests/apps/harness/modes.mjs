// The three things that can be done with a running app. Each resolves to its `faults`, in words.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect, isDeepStrictEqual } from 'node:util';
import { run } from '../../../scripts/setup/commands.mjs';
import { credentialFaults, findingFaults, loginFaults, secrecyFaults, verdicts } from './compare.mjs';
import { record } from './recorder.mjs';
import { enter, leave, LOOPBACK_ONLY, VIEWPORT } from './user.mjs';
import { witness } from './witness.mjs';

const FORMATS = ['json', 'text', 'html', 'markdown', 'sarif', 'junit'];

function save(out, name, { json, text }) {
  if (!out) return;
  mkdirSync(out, { recursive: true });
  writeFileSync(join(out, `${name}.json`), json);
  writeFileSync(join(out, `${name}.txt`), text);
}

/** Runs `body` and closes the browser. If it fails, a picture of the last page is left in `out`. */
async function withBrowser(browser, { name }, out, body) {
  try {
    return await body();
  } catch (error) {
    if (out) {
      mkdirSync(out, { recursive: true });
      const page = (await browser.pages().catch(() => [])).at(-1);
      await page?.screenshot({ path: join(out, `${name}.png`) }).catch(() => {});
    }
    throw error;
  } finally {
    await browser.close();
  }
}

/** Repeats the experiments, and compares their result with the stored truth. */
export async function checkTruth(app, site, { api, out }) {
  const puppeteer = await import('puppeteer-core');
  const browser = await puppeteer.launch({
    executablePath: api.findBrowser(),
    pipe: true,
    defaultViewport: VIEWPORT,
    args: [
      LOOPBACK_ONLY,
      '--disable-component-update',
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ],
  });
  const facts = await withBrowser(browser, app, out, () => witness(browser, app, site));
  if (isDeepStrictEqual(facts, app.truth)) return { faults: [] };
  return {
    faults: [
      `the experiments disagree with the truth. They give:\n${inspect(facts, { depth: null, breakLength: 110 })}`,
    ],
  };
}

/** Audits the app's journey through the API. Also resolves to the verdicts that are `wrong` or `inconclusive`. */
export async function auditJourney(app, site, { api, out, active }) {
  const browser = await api.launch({ args: [LOOPBACK_ONLY], defaultViewport: VIEWPORT });
  const { report, seen } = await withBrowser(browser, app, out, async () => {
    const page = await browser.newPage();
    const audit = await api.startAudit(page);
    const seen = await record(page);
    await enter(page, app, site, () => seen.jar());
    if (active) await audit.runActiveChecks();
    await leave(page, app);
    if (active) await audit.runActiveChecks();
    return { report: await audit.stop(), seen };
  });

  const outputs = {};
  for (const format of FORMATS) outputs[format] = await api.formatReport(report, format);
  save(out, app.name, outputs);

  const valuesOf = (name) => seen.valuesOf(name);
  const secrets = Object.fromEntries(Object.keys(app.truth.values).map((name) => [name, valuesOf(name)]));
  for (const [name, values] of Object.entries(secrets)) {
    if (values.length === 0) throw new Error(`The app issued no ${name}. Check its truth with --witness.`);
  }
  return {
    faults: [
      ...loginFaults(report),
      ...credentialFaults(app, report, valuesOf, { active }),
      ...findingFaults(app, report, { active }),
      ...secrecyFaults(outputs, { ...secrets, 'the password': [site.password] }),
    ],
    ...(active && verdicts(app, report, valuesOf)),
  };
}

function cli(dist, args, env) {
  const options = { stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, NO_COLOR: '1', ...env } };
  return run(process.execPath, [join(dist, 'node', 'cli.js'), 'audit', ...args], options);
}

export async function cliCanLogIn(dist) {
  return /--login\b/.test((await cli(dist, ['--help'])).output);
}

/** Lets the CLI find its own way in and out. */
export async function auditWithCli(app, site, { dist, out }) {
  const file = join(site.data, 'cli-report.json');
  const { code, output } = await cli(
    dist,
    [
      site.url,
      '--login',
      '--logout',
      `--browser-arg=${LOOPBACK_ONLY}`,
      '--format=text',
      '--format=json',
      `--output=${file}`,
    ],
    { TOKENTRAIL_USERNAME: site.username, TOKENTRAIL_PASSWORD: site.password },
  );
  const outputs = { text: output, json: existsSync(file) ? readFileSync(file, 'utf8') : '' };
  save(out, `${app.name}.cli`, outputs);

  const faults = secrecyFaults(outputs, { 'the password': [site.password] });
  if (code > 1 || !outputs.json)
    return { faults: [`exit code ${code}: ${output.trim().split('\n').at(-1)}`, ...faults] };
  const report = JSON.parse(outputs.json);
  const sawLogout = report.tokens.some(({ trail }) => trail.some(({ action }) => action === 'logout'));
  return { faults: [...loginFaults(report), ...(sawLogout ? [] : ['no trail shows the logout']), ...faults] };
}
