/** Learns where tokens went without any of the product's code: it reads the places itself. */

/** Runs in the page. Gives `{ surface, location, text }` for everything that script can read. */
async function readStores() {
  const settled = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(request.error);
    });
  async function textOf(value) {
    if (value instanceof Blob) return value.text();
    if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) return new TextDecoder().decode(value);
    if (typeof value !== 'object' || value === null) return String(value);
    const members = Symbol.iterator in value ? [...value] : Object.entries(value);
    return (await Promise.all(members.map(textOf))).join('\n');
  }

  const entries = [];
  for (const surface of ['localStorage', 'sessionStorage']) {
    for (const [location, text] of Object.entries(window[surface])) entries.push({ surface, location, text });
  }
  for (const { name, value } of await cookieStore.getAll()) {
    entries.push({ surface: 'cookie', location: name, text: decodeURIComponent(value) });
  }
  for (const { name } of await indexedDB.databases()) {
    const database = await settled(indexedDB.open(name));
    for (const store of database.objectStoreNames) {
      const records = await settled(database.transaction(store).objectStore(store).getAll());
      entries.push({ surface: 'indexedDB', location: `${name}/${store}`, text: await textOf(records) });
    }
    database.close();
  }
  return entries;
}

/** `decode` undoes a library's own encoding. */
export async function dumpStores(page, decode = (entries) => entries) {
  return decode(await page.evaluate(readStores));
}

/** Call before navigation. Gives a reader of what passed. */
export async function witnessTraffic(page, origins) {
  const visits = [];
  page.on('framenavigated', (frame) => {
    visits.push({ surface: 'url', location: frame.url().split(/[?#]/)[0], text: frame.url() });
  });
  await page.evaluateOnNewDocument(() => {
    const { prototype } = BroadcastChannel;
    const post = Reflect.get(prototype, 'postMessage');
    // Behind a function, because a global list of them would be a finding.
    const broadcasts = [];
    window.broadcasts = () => broadcasts;
    prototype.postMessage = function (message) {
      broadcasts.push({
        surface: 'broadcastChannel',
        location: this.name,
        text: JSON.stringify(message),
      });
      post.call(this, message);
    };
  });
  return async () => {
    const widget = page.frames().find((frame) => frame.url().startsWith(origins.widget));
    const received = (await widget?.evaluate(() => window.received())) ?? [];
    const posted = { surface: 'postMessage', location: origins.widget, text: received.join('\n') };
    return [...visits, ...(await page.evaluate(() => window.broadcasts())), posted];
  };
}

/** Ports change from run to run. */
export function withoutPorts(text) {
  return text.replace(/\.localhost:\d+/g, '.localhost');
}

/** From "surface location" to the kinds of the issued tokens that are there. */
export function exposures(entries, records) {
  const texts = new Map();
  for (const { surface, location, text } of entries) {
    const place = withoutPorts(`${surface} ${location}`);
    texts.set(place, `${texts.get(place) ?? ''}\n${text}`);
  }
  const places = [...texts].map(([place, text]) => [place, records.kindsIn(text)]);
  return Object.fromEntries(places.filter(([, kinds]) => kinds.length > 0));
}
