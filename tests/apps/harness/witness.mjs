// Finds out how an app's session works with a plain browser and plain requests. Nothing here uses TokenTrail.
import { placesInPage } from './places.mjs';
import { decoded, record } from './recorder.mjs';
import { enter, leave } from './user.mjs';

const sorted = (items) => [...new Set(items)].sort((a, b) => a.localeCompare(b, 'en'));
const pairsOf = (items) =>
  items.flatMap((first, index) => items.slice(index + 1).map((second) => [first, second]));

async function newVisit(browser) {
  const page = await (await browser.createBrowserContext()).newPage();
  return { page, seen: await record(page) };
}

function cookiesOpen(app, site, jar, names) {
  const cookies = jar.filter(({ name }) => names.includes(name));
  return app.opens.byCookie(site, cookies.map(({ pair }) => pair).join('; '));
}

async function fieldOpens(app, site, values) {
  for (const value of values) if (await app.opens.byToken(site, value)) return true;
  return false;
}

/** Tries each value of a login alone, then cookies in pairs, and gives the smallest sets that open the account. */
async function findOpeningSets(browser, app, site) {
  let seen, jar;
  const logIn = async () => {
    const visit = await newVisit(browser);
    await enter(visit.page, app, site);
    [seen, jar] = [visit.seen, await visit.seen.jar()];
    await visit.page.browserContext().close();
  };
  await logIn();
  const opens = [];
  const endsSession = [];

  if (app.opens.byToken) {
    if (await app.opens.byToken(site, 'not-a-token')) throw new Error('A made-up token opens the account.');
    const ofCookies = [...seen.cookies.keys()].flatMap((name) => seen.valuesOf(name));
    for (const [name, values] of seen.fields) {
      const ownValues = [...values].filter((value) => !ofCookies.includes(value) && /^[!-~]+$/.test(value));
      if (await fieldOpens(app, site, ownValues)) opens.push([name]);
    }
  }
  if (app.opens.byCookie) {
    const names = sorted(jar.map(({ name }) => name));
    if (await cookiesOpen(app, site, jar, [])) throw new Error('The account opens with no cookie at all.');
    if (!(await cookiesOpen(app, site, jar, names)))
      throw new Error('The whole jar does not open the account.');
    for (const set of [...names.map((name) => [name]), ...pairsOf(names)]) {
      if (opens.some((smaller) => smaller.every((name) => set.includes(name)))) continue;
      if (await cookiesOpen(app, site, jar, set)) opens.push(set);
      if (await cookiesOpen(app, site, jar, names)) continue;
      endsSession.push(set);
      await logIn();
    }
  }
  if (opens.length === 0) throw new Error('No value and no pair of cookies opens the account.');
  return { opens, endsSession };
}

function recordConsole(page) {
  const lines = [];
  page.on('console', (message) => {
    const parts = message.args().map((argument) => argument.jsonValue().then(JSON.stringify).catch(String));
    lines.push(Promise.resolve(message.text()), ...parts);
  });
  return async () => (await Promise.all(lines)).join('\n');
}

/** Follows the named values and the password through one whole journey. */
async function followValues(browser, app, site, opens) {
  const { page, seen } = await newVisit(browser);
  const consoleText = recordConsole(page);
  const names = sorted(opens.flat());
  const valuesOf = (name) => (name === 'password' ? [site.password] : seen.valuesOf(name));
  const places = Object.fromEntries([...names, 'password'].map((name) => [name, []]));
  const placesNow = (name) => page.evaluate(placesInPage, valuesOf(name));
  const jars = {};

  await enter(page, app, site, async (step) => {
    jars[step] = await seen.jar();
    if (step === 'opening') return;
    for (const [name, found] of Object.entries(places)) found.push(...(await placesNow(name)));
  });
  const cookieAt = (step, name) => jars[step].find((cookie) => cookie.name === name);
  const setOpens = (set) =>
    cookieAt('use', set[0]) ? cookiesOpen(app, site, jars.use, set) : fieldOpens(app, site, valuesOf(set[0]));
  for (const set of opens)
    if (!(await setOpens(set))) throw new Error(`${set.join(' + ')} opened only once.`);

  await leave(page, app);
  await page.waitForNetworkIdle({ idleTime: 1000, concurrency: 1 });
  jars.logout = await seen.jar();
  const opensAfterLogout = [];
  for (const set of opens) if (await setOpens(set)) opensAfterLogout.push(set);

  const passing = {
    // A login link holds its secret by design.
    url: seen.urls.filter((url) => url !== site.url).join('\n'),
    response: seen.responses.join('\n'),
    console: await consoleText(),
  };
  const placesOf = (name) => {
    const holds = (text) =>
      valuesOf(name).some((value) => text.includes(value) || decoded(text).includes(value));
    return sorted([...places[name], ...Object.keys(passing).filter((place) => holds(passing[place]))]);
  };

  const values = {};
  for (const name of names) {
    const cookie = cookieAt('use', name);
    const keptInJar = cookie && valuesOf(name).includes(cookieAt('logout', name)?.value);
    values[name] = {
      ...(cookie && {
        cookie: { httpOnly: cookie.httpOnly, secure: cookie.secure, sameSite: cookie.sameSite ?? 'absent' },
        // The link's cookie is there as soon as the page opens.
        predatesLogin: app.username !== undefined && cookieAt('opening', name)?.value === cookie.value,
        reissued: cookieAt('login', name)?.value !== cookie.value,
      }),
      places: placesOf(name),
      leftAfterLogout: sorted([...(await placesNow(name)), ...(keptInJar ? [`cookie ${name}`] : [])]),
    };
  }
  const passwordPlaces = placesOf('password');
  await page.browserContext().close();
  return { opensAfterLogout, values, passwordPlaces };
}

/** Resolves to the facts, in the form in which each app's module holds them as `truth`. */
export async function witness(browser, app, site) {
  const { opens, endsSession } = await findOpeningSets(browser, app, site);
  return {
    opens,
    ...(endsSession.length > 0 && { endsSession }),
    ...(await followValues(browser, app, site, opens)),
  };
}
