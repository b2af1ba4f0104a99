import { expect, test } from 'vitest';
import { SURFACE_TABLE } from '../../src/core/schema/surfaces.ts';
import { coverageOf, gapsOf, linesOf } from '../support/audits.js';
import { startAudit, useBrowser } from '../support/browser.js';
import { recordObservations } from '../support/observations.js';
import { html, script, startSite } from '../support/site.js';
import { opaque } from '../support/tokens.js';

const chrome = useBrowser();

async function open(routes) {
  const site = await startSite(routes);
  const { page, audit } = await chrome.audited();
  const seen = await recordObservations(chrome.browser);
  await page.goto(site.url);
  const snapshots = async (wanted) => (await seen('snapshot')).filter(({ surface }) => surface === wanted);
  /** The locations of the newest snapshot whose value holds `text`. */
  const holding = async (surface, text) =>
    (await snapshots(surface))
      .at(-1)
      .entries.filter(([, value]) => JSON.stringify(value).includes(text))
      .map(([location]) => location)
      .sort();
  return { site, page, audit, seen, snapshots, holding };
}

test('each sensor says what it covers, and a locked built-in is a gap instead', async () => {
  const { audit, seen, site } = await open();
  await audit.stop();
  const covered = async (wanted) =>
    new Set(
      (await seen('covered')).filter(({ sensor }) => sensor === wanted).flatMap(({ surfaces }) => surfaces),
    );
  for (const sensor of ['hooks', 'sweep']) {
    const needed = Object.keys(SURFACE_TABLE).filter((name) => SURFACE_TABLE[name].sensors.includes(sensor));
    expect(await covered(sensor)).toEqual(new Set(needed));
  }

  const locked = await chrome.browser.newPage();
  await locked.goto(`${site.url}/?locked`);
  await locked.evaluate(() => void Object.freeze(Storage.prototype));
  await (await startAudit(locked)).stop();
  await locked.close();
  const ofLocked = async (type) => (await seen(type)).filter(({ from }) => from.endsWith('?locked'));
  expect((await ofLocked('gap')).map(({ surface }) => surface)).toEqual(['localStorage', 'sessionStorage']);
  const { surfaces } = (await ofLocked('covered')).find(({ sensor }) => sensor === 'hooks');
  expect([surfaces.includes('localStorage'), surfaces.includes('console')]).toEqual([false, true]);
});

test('what is typed is reported whole, with its username, and never as part of the markup', async () => {
  const { page, audit, seen, snapshots } = await open({
    '/': html(`<form action="/done" method="post"><input id="user"><input id="secret" type="password"
        oninput="this.setAttribute('value', this.value); fetch('/poll')"><button id="send">Go</button></form>
      <button id="show" onclick="secret.type = 'text'">Show</button>
      <input id="search">
      <p id="boxes">${'<input maxlength="1" oninput="this.nextSibling?.focus()">'.repeat(6)}</p>
      <div id="host"></div><iframe src="/frame"></iframe>`),
    '/frame': html('<input autocomplete="one-time-code">'),
    '/done': html('<p id="done">'),
  });
  const typed = async () =>
    (await seen('typed')).map(({ field, value, username }) => [field, value, username]);
  await page.evaluate(async () => {
    host.attachShadow({ mode: 'open' }).innerHTML =
      '<form><input value="grace"><input type="password"></form>';
    const field = host.shadowRoot.querySelector('[type=password]');
    field.value = 'set-by-script';
    const sending = fetch('/enter', { method: 'POST' });
    field.value = '';
    await sending;
  });
  await page.type('#boxes input', '123456');
  await page.frames()[1].type('input', '654');
  // A sweep in the middle of typing waits for the rest.
  await Promise.all([audit.report(), page.keyboard.type('321')]);
  await page.type('#search', 'an ordinary search');
  await page.click('#show');
  await page.type('#user', 'ada');
  await page.type('#secret', 'typed-in-the-open');
  await Promise.all([page.waitForSelector('#done'), page.keyboard.press('Enter')]);
  await audit.report();

  expect((await typed()).map(([field, value]) => `${field} ${value}`).sort()).toEqual([
    'code 123456',
    'code 654321',
    'password set-by-script',
    'password typed-in-the-open',
  ]);
  expect(await typed()).toContainEqual(['password', 'set-by-script', 'grace']);
  expect(await typed()).toContainEqual(['password', 'typed-in-the-open', 'ada']);
  await expect.poll(async () => JSON.stringify(await snapshots('dom'))).toContain('an ordinary search');
  expect(JSON.stringify(await snapshots('dom'))).not.toContain('typed-in');
});

test('a login form is told from hidden, sign-up and change-password forms', async () => {
  const { page, audit, seen } = await open();
  const password = '<input type="password">';
  const forms = [
    [true, `<form><input>${password}<button>Weiter</button></form>`],
    [false, `<form hidden><input>${password}</form>`],
    [
      true,
      `<div><input>${password}<button>Go</button></div><div><input>${password}${password}<button>Go</button></div>`,
    ],
    [false, `<form><input>${password}${password}<button>Weiter</button></form>`],
    [true, `<form><input type="password" autocomplete="new-password"><button>Log in</button></form>`],
    [false, `<form><input><input type="password" autocomplete="new-password"><button>Weiter</button></form>`],
    [true, `<p><template shadowrootmode="open">${password}</template></p>`],
    [false, `<form><input>${password}<button>Create account</button></form>`],
  ];
  for (const [, markup] of forms) {
    await page.evaluate((text) => document.body.setHTMLUnsafe(text), markup);
    await audit.report();
  }
  expect((await seen('login-form')).map(({ shown }) => shown)).toEqual([
    false,
    ...forms.map(([shown]) => shown),
  ]);
});

test('a page that covers its tracks and leaves at once is reported as the server sent it', async () => {
  const [inScript, inMeta, inField, inAttribute, made, name] = Array.from(
    { length: 6 },
    () => `${opaque()}1`,
  );
  const { page, audit, seen, snapshots } = await open({
    '/': html(`<meta name="key" content="${inMeta}"><input type="hidden" value="${inField}">
      <div data-key="${inAttribute}" title="Some ordinary words"></div>
      <script type="application/json">{"key":"${inScript}"}</script><script src="/leave.js"></script>`),
    '/leave.js': script(`document.querySelector('div').dataset.key = '';
      document.body.innerHTML = '<p data-key="${made}">';
      window.name = '${name}';
      location.replace('/next');`),
    '/next': html('<script>window.name = ""</script><p id="next">'),
  });
  await page.waitForSelector('#next');
  await audit.report();

  const documents = (await seen('document')).filter(({ from }) => !from.endsWith('/next'));
  expect(documents.flatMap(({ scripts }) => scripts)).toEqual([`{"key":"${inScript}"}`]);
  expect(documents.flatMap(({ fields }) => fields)).toEqual([inMeta, inField]);
  expect(documents.flatMap(({ attributes }) => attributes)).toEqual([['data-key', inAttribute]]);
  const names = (await snapshots('windowName')).map(({ entries }) => entries);
  expect(names).toContainEqual([['window.name', name]]);
  expect(names.at(-1)).toEqual([]);
});

test('markup, globals and files are reported by stable places, with no getter run, and then as gone', async () => {
  const { page, audit, holding } = await open();
  const T = opaque();
  await page.evaluate(async (token) => {
    document.body
      .setHTMLUnsafe(`<tag-editor auth-token="${token}"></tag-editor><a href="/?${token}"></a><a href="#${token}"></a>
      <p id="row-4711"></p><!-- ${token} --><script id="__DATA__" type="text/plain">${token}</script>
      <input type="hidden" name="key" value="${token}"><template><b title="${token}"></b></template>
      <div><template shadowrootmode="open"><i>${token}</i></template></div><style>a { background: url(#1${token}) }</style>
      <form data-key="${token}"><input name="localName"><input name="getAttribute"></form>
      <input type="password" value="${token}-typed">`);
    document.querySelector('p').append(token.slice(0, 20), token.slice(20));

    self.ran = [];
    const client = Object.assign(() => {}, { defaults: { headers: new Headers({ key: token }) } });
    const cyclic = { list: [new Map([['key', { token }]])] };
    cyclic.self = cyclic;
    Object.assign(self, {
      plain: token,
      client,
      cyclic,
      [`cache${Date.now()}`]: { [`123${token}`]: true },
      store: new Proxy(
        { list: new Proxy([token], { get: () => ran.push('get') }) },
        { get: () => ran.push('get') },
      ),
      guarded: {
        get token() {
          return (ran.push('getter'), token);
        },
      },
      closure: () => token,
      elsewhere: [Object.assign(document.body, { token }), sessionStorage, self],
    });
    Object.defineProperty(self, 'lazy', { enumerable: true, get: () => (ran.push('lazy'), token) });
    sessionStorage.kept = token;

    const root = await navigator.storage.getDirectory();
    const folder = await root.getDirectoryHandle('backups', { create: true });
    for (const [directory, name] of [
      [root, 'note.png'],
      [folder, 'state.json'],
    ]) {
      const writer = await (await directory.getFileHandle(name, { create: true })).createWritable();
      await writer.write(token);
      await writer.close();
    }
  }, T);
  const report = await audit.report();

  expect(await holding('dom', T)).toEqual([
    'a[href]',
    'b[title]',
    'comment',
    'form[data-key]',
    'i text',
    'input[name=key]',
    'p text',
    'script#__DATA__',
    'style',
    'tag-editor[auth-token]',
  ]);
  expect(await holding('globals', T)).toEqual(
    ['*', 'client', 'cyclic', 'plain', 'store'].map((name) => `window.${name}`),
  );
  expect(await holding('fileSystem', T)).toEqual(['backups/state.json', 'note.png']);
  expect(await page.evaluate('ran')).toEqual([]);
  expect(gapsOf(report)).toEqual([]);

  await page.evaluate(async () => (await navigator.storage.getDirectory()).remove({ recursive: true }));
  await page.reload();
  await audit.report();
  for (const surface of ['dom', 'globals', 'fileSystem']) expect(await holding(surface, T)).toEqual([]);
});

test('markup, globals and files past their bounds are gaps', async () => {
  const { page, audit } = await open();
  await page.evaluate(async () => {
    document.body.appendChild(document.createElement('template')).innerHTML = '<br>'.repeat(200_001);
    self.table = Array.from({ length: 200_001 });
    const file = await (await navigator.storage.getDirectory()).getFileHandle('large.db', { create: true });
    const writer = await file.createWritable();
    await writer.truncate(16_000_001);
    await writer.close();
  });
  expect(gapsOf(await audit.stop())).toMatchObject([
    { surface: 'dom', reason: expect.stringContaining('past the size limit') },
    { surface: 'globals', reason: expect.stringContaining('window.table') },
    { surface: 'fileSystem', reason: expect.stringContaining('large.db') },
  ]);
});

// Chrome prerenders nothing in a tab that an extension's debugger is attached to.
test('a prerendered page is watched as a top frame, before and after it is shown', async () => {
  const site = await startSite({
    '/': html('<script type="speculationrules">{"prerender":[{"urls":["/next"]}]}</script>'),
    '/next': html(`<script src="/helpers.js"></script><script>
      logIn().then(({ refresh }) => {
        console.log(refresh);
        document.onprerenderingchange = () => (sessionStorage.kept = refresh, fetch('/shown'));
        fetch('/ready?' + document.prerendering);
      });</script>`),
  });
  const page = await chrome.browser.newPage();
  const audit = await startAudit(page, { debugger: false });
  await page.goto(site.url);
  const urls = () => site.requests.map(({ url }) => url);
  await expect.poll(urls).toContain('/ready?true');
  await page.evaluate('setTimeout(() => (location = "/next"))');
  await expect.poll(urls).toContain('/shown');
  const report = await audit.stop();
  await page.close();

  expect(linesOf(report)).toEqual(['token-in-console console.log', 'token-in-session-storage kept']);
  expect(coverageOf(report, 'sessionStorage').status).toBe('watched');
});
