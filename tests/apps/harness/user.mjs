// What the journeys are made of.

/** No name but loopback's resolves, so a page cannot reach another machine whatever its settings are. */
export const LOOPBACK_ONLY = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1';
export const VIEWPORT = { width: 1280, height: 800 };

export const see = (page, selector) => page.waitForSelector(selector, { visible: true });
export const click = (page, selector) => page.locator(selector).click();

/** Clicks something that loads another page. */
export const follow = (page, selector) => Promise.all([page.waitForNavigation(), click(page, selector)]);

/** Types into each field, given as selector and text. */
export async function type(page, fields) {
  for (const [selector, text] of Object.entries(fields)) await page.locator(selector).fill(text);
}

/** Opens the app, logs in, reloads and uses it. `after` is called with the name of each step that is done. */
export async function enter(page, { journey }, site, after = async () => {}) {
  await page.goto(site.url);
  await journey.reachLogin?.(page);
  await after('opening');
  await journey.logIn(page, site);
  await see(page, journey.loggedIn);
  await after('login');
  await page.reload();
  await see(page, journey.loggedIn);
  await after('reload');
  await journey.use(page, site);
  await after('use');
}

export async function leave(page, { journey }) {
  await journey.logOut(page);
  await see(page, journey.loggedOut);
}

/** Whether a plain GET answers 200 with a text that only the account is shown. */
export async function shows(url, headers, text) {
  const reply = await fetch(url, { headers, redirect: 'manual' });
  return (await reply.text()).includes(text) && reply.status === 200;
}

export const bearer = (token) => ({ authorization: `Bearer ${token}` });
