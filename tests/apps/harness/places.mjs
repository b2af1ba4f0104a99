/**
 * Runs in the page. Lists the places that hold one of the values, such as "localStorage auth" or "dom".
 * Of the globals it gives the shortest path, and runs no getter.
 */
export async function placesInPage(values) {
  const holds = (text) =>
    values.some((value) => text.includes(value) || text.includes(encodeURIComponent(value)));
  const done = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(request.error);
    });
  const places = [];

  for (const store of ['localStorage', 'sessionStorage']) {
    for (const [key, value] of Object.entries(window[store]))
      if (holds(key + value)) places.push(`${store} ${key}`);
  }
  for (const cookie of document.cookie.split('; '))
    if (holds(cookie)) places.push(`cookie ${cookie.split('=')[0]}`);
  if (holds(window.name)) places.push('windowName');
  if (holds(location.href)) places.push('url');

  const markupOf = (root) => [
    root.innerHTML,
    ...[...root.querySelectorAll('*')].flatMap(({ shadowRoot }) => (shadowRoot ? markupOf(shadowRoot) : [])),
  ];
  if (markupOf(document.documentElement).some(holds)) places.push('dom');

  for (const { name } of await indexedDB.databases()) {
    const database = await done(indexedDB.open(name));
    for (const store of database.objectStoreNames) {
      const records = await done(database.transaction(store).objectStore(store).getAll());
      if (holds(JSON.stringify(records))) places.push(`indexedDB ${name}`);
    }
    database.close();
  }
  for (const name of await caches.keys()) {
    for (const response of await (await caches.open(name)).matchAll()) {
      if (holds(response.url + (await response.text()))) places.push(`cacheStorage ${name}`);
    }
  }
  const folders = [await navigator.storage.getDirectory()];
  for (const folder of folders) {
    for await (const entry of folder.values()) {
      if (entry.kind === 'directory') folders.push(entry);
      else if (holds(await (await entry.getFile()).text())) places.push(`fileSystem ${entry.name}`);
    }
  }

  const visited = new Set([window]);
  const queue = [{ object: window, path: 'window' }];
  for (const { object, path } of queue) {
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(object))) {
      if (typeof value === 'string' && holds(value)) return [...places, `globals ${path}.${key}`];
      const isElsewhere =
        value instanceof Node || value instanceof Storage || (object === window && /^\d+$/.test(key));
      if (Object(value) !== value || visited.has(value) || isElsewhere) continue;
      visited.add(value);
      queue.push({ object: value, path: `${path}.${key}` });
    }
  }
  return places;
}
