// Notes what passes through a page, by the DevTools protocol alone. Nothing here uses TokenTrail.
const SHORTEST_SECRET = 16;
const TYPES_WITH_DATA = ['Document', 'XHR', 'Fetch'];

/** Some cookies' names end in the port, or in a hash of it. The truth has `*` there. */
export const stableName = (name) => name.replace(/([0-9a-f]{32}|(?<=-)\d{4,5})$/, '*');

export function decoded(text) {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}

/** The names and values of JSON's string fields, also where the JSON sits in a page or inside another string. */
function fieldsOf(text) {
  return [...text.matchAll(/"([\w-]+)\\*":\s*\\*"([^"\\]+)/g)].map(([, name, value]) => [name, value]);
}

/** Starts recording. `cookies` and `fields` map each name to all the values that it has had. */
export async function record(page) {
  const seen = { cookies: new Map(), fields: new Map(), urls: [], responses: [] };
  const note = (map, name, value) => {
    if (value.length >= SHORTEST_SECRET) map.set(name, (map.get(name) ?? new Set()).add(value));
  };
  const noteFields = (fields) => fields.forEach(([name, value]) => note(seen.fields, name, value));
  const noteUrl = (url) => {
    seen.urls.push(url);
    noteFields([...new URL(url).searchParams]);
  };
  const pending = [];
  const withData = new Set();

  const cdp = await page.createCDPSession();
  cdp.on('Network.requestWillBeSent', ({ request }) => noteUrl(request.url + (request.urlFragment ?? '')));
  cdp.on('Network.webSocketCreated', ({ url }) => noteUrl(url));
  cdp.on('Network.webSocketFrameReceived', ({ response }) => noteFields(fieldsOf(response.payloadData)));
  cdp.on('Network.responseReceivedExtraInfo', ({ headers }) => {
    const lines = Object.entries(headers).find(([name]) => name.toLowerCase() === 'set-cookie')?.[1] ?? '';
    for (const [, name, value] of lines.matchAll(/^([^=\n]+)=([^;\n]*)/gm))
      note(seen.cookies, stableName(name), value);
  });
  cdp.on(
    'Network.responseReceived',
    ({ requestId, type }) => TYPES_WITH_DATA.includes(type) && withData.add(requestId),
  );
  cdp.on('Network.loadingFinished', ({ requestId }) => {
    if (!withData.has(requestId)) return;
    const noteBody = ({ body }) => {
      seen.responses.push(body);
      noteFields(fieldsOf(body));
    };
    // A response with no body has none to give.
    pending.push(cdp.send('Network.getResponseBody', { requestId }).then(noteBody, () => {}));
  });
  // Without durable messages, a body is gone once the page navigates.
  await cdp.send('Network.enable', { enableDurableMessages: true, maxTotalBufferSize: 50_000_000 });

  return {
    ...seen,
    /** Waits for the bodies under way, and resolves to the cookie jar. A cookie's `pair` is what a request sends. */
    async jar() {
      await Promise.all(pending);
      const jar = await page.browserContext().cookies();
      for (const { name, value } of jar) note(seen.cookies, stableName(name), value);
      return jar.map((cookie) => ({
        ...cookie,
        name: stableName(cookie.name),
        pair: `${cookie.name}=${cookie.value}`,
      }));
    },
    /** Every value that a cookie or field has had. A field that holds part of a cookie counts as that cookie. */
    valuesOf(name) {
      if (!seen.cookies.has(name)) return [...(seen.fields.get(name) ?? [])];
      const whole = [...seen.cookies.get(name)].flatMap((value) => [value, decoded(value)]);
      const fields = [...seen.fields.values()].flatMap((values) => [...values]);
      return [
        ...new Set([...whole, ...fields.filter((field) => whole.some((value) => value.includes(field)))]),
      ];
    },
  };
}
