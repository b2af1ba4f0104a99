import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { coverageOf, gapsOf, LATE_WORKER, linesOf } from '../support/audits.js';
import { useBrowser } from '../support/browser.js';
import { recordObservations } from '../support/observations.js';
import { script, startSite } from '../support/site.js';
import { opaque } from '../support/tokens.js';

const chrome = useBrowser();
const byText = (a, b) => a.localeCompare(b);
const pathOf = (url) => new URL(url).pathname.slice(1);

async function open(routes) {
  const site = await startSite(routes);
  const { page, audit } = await chrome.audited();
  const seen = await recordObservations(chrome.browser);
  await page.goto(site.url);
  return { site, page, audit, seen };
}

/** A route whose reply stays open. The returned `write` sends more of it. */
function openReply(type, first) {
  let socket;
  const route = ({ request }) => {
    socket = request.socket;
    socket.write(
      `HTTP/1.1 200 OK\r\n${type && `content-type: ${type}\r\n`}x-content-type-options: nosniff\r\n\r\n${first}`,
    );
    return new Promise(() => {});
  };
  return { route, write: (text) => socket.write(text), end: (text) => socket.end(text) };
}

test('each body that the request listeners do not get is reported whole, and the others are not', async () => {
  const { page, audit, seen } = await open({
    '/sw.js': script(`onactivate = (event) => event.waitUntil(clients.claim());
      onfetch = (event) => event.respondWith(fetch(event.request.url.includes('cloned') ? event.request.clone() : event.request));`),
  });
  const T = opaque();
  await page.evaluate(async (text) => {
    const bytes = new TextEncoder().encode(text);
    const send = (url, method, body) => fetch(url, { method, body });
    const form = (value) => {
      const data = new FormData();
      data.append('note', 'plain');
      if (value) data.append('dump', value);
      return data;
    };
    const xhr = (url, method, body) =>
      new Promise((onloadend) => {
        const request = Object.assign(new XMLHttpRequest(), { onloadend });
        request.open(method, url);
        request.send(body);
      });
    const frame = document.body.appendChild(document.createElement('iframe')).contentWindow;
    const picture = new Blob([new Uint8Array([137, 80, 78, 71, 13, 10, 26, 10, 0, 0])], {
      type: 'image/png',
    });
    navigator.sendBeacon('/beacon', form(new File([text], 'state.json')));
    await Promise.all([
      send('/patch', 'PATCH', text),
      send('/delete', 'delete', bytes),
      send('/params', 'PATCH', new URLSearchParams({ a: text })),
      send('/binary', 'PATCH', new Uint8Array([255, 0, 1])),
      send('/blob', 'POST', new Blob([bytes])),
      send('/disguised', 'POST', new Blob([bytes], { type: 'image/png' })),
      send('/file', 'POST', form(new File([text], 'state.json'))),
      send('/multipart', 'POST', `--x\r\n${text}`),
      fetch('/inherited', Object.create({ method: 'PATCH', body: text })),
      fetch(new Request('/clone', { method: 'POST', body: text }).clone()),
      fetch(new Request(new Request('/nested', { method: 'PUT', body: new Blob([bytes]) }), { headers: {} })),
      fetch(new frame.Request(`${origin}/foreign`, { method: 'PATCH', body: text })),
      xhr('/xhr', 'PATCH', text),
      send('/ordinary', 'POST', text),
      send('/ordinary-form', 'PUT', form()),
      send('/picture', 'POST', picture),
      xhr('/ignored', 'GET', text),
    ]);
    await navigator.serviceWorker.register('/sw.js');
    await new Promise((resolve) => (navigator.serviceWorker.oncontrollerchange = resolve));
    await send('/cloned-by-worker', 'POST', text);
    await send('/forwarded', 'POST', text);
  }, T);
  const report = await audit.report();
  await page.evaluate((text) => {
    onpagehide = () => navigator.sendBeacon('/leaving', new Blob([text], { type: 'text/plain' }));
    document.body.innerHTML =
      '<form method=post enctype=multipart/form-data action=/upload><input type=file name=dump>';
    const files = new DataTransfer();
    files.items.add(new File([text], 'state.json'));
    document.querySelector('input').files = files.files;
    document.forms[0].submit();
  }, T);

  const file = [
    ['dump', 'state.json'],
    ['dump', T],
  ];
  const bodies = async () =>
    Object.fromEntries(
      (await seen('request-body')).map(({ url, method, text, form, bytes }) => [
        `${method} ${pathOf(url)}`,
        text ?? form ?? { bytes },
      ]),
    );
  await expect.poll(bodies).toEqual({
    'PATCH patch': T,
    'DELETE delete': T,
    'PATCH params': `a=${T}`,
    'PATCH binary': { bytes: '/wAB' },
    'POST blob': T,
    'POST disguised': T,
    'POST file': [['note', 'plain'], ...file],
    'POST multipart': `--x\r\n${T}`,
    'PATCH inherited': T,
    'POST clone': T,
    'PUT nested': T,
    'PATCH foreign': T,
    'PATCH xhr': T,
    'POST beacon': [['note', 'plain'], ...file],
    'POST cloned-by-worker': T,
    'POST picture': '',
    'POST upload': file,
    'POST leaving': T,
  });
  const gaps = gapsOf(report).filter(({ surface }) => surface === 'request');
  expect(gaps.filter(({ reason }) => !LATE_WORKER.test(reason))).toEqual([]);
});

test('what cannot be read is a gap with its place, and a call that fails by itself is none', async () => {
  const { site, page, audit, seen } = await open();
  await page.evaluate(async () => {
    const send = (url, body) => fetch(url, { method: 'PATCH', body, duplex: 'half' }).catch(() => {});
    await send('/stream?key=kept-out', new Blob(['text']).stream());
    await send('/large', new Blob([new Uint8Array(16_000_001)]));
    await send('/converted', ['text']);
    await send('http://[', 'text');
    await Response.prototype.json.call(null).catch(() => {});
    await (await fetch('/piped')).body.pipeTo(new WritableStream(), { preventCancel: true });

    const handle = await (await navigator.storage.getDirectory()).getFileHandle('gone', { create: true });
    const writer = await handle.createWritable();
    await writer.write('some content');
    await writer.close();
    const stale = await handle.getFile();
    await handle.remove();
    console.log(stale);
    // Its observer fails on a body that only claims to be a form.
    await send('/polyfill', Object.create({ [Symbol.toStringTag]: 'FormData' }));
  });
  await audit.report();

  expect(
    (await seen('gap'))
      .map(({ surface, reason }) => `${surface}: ${reason.replaceAll(site.url, 'app')}`)
      .sort(),
  ).toEqual([
    'console: A value at console.log was not searched: it could not be read.',
    'request: A value at app/converted was not searched: the request has a body that only its own code can turn into text.',
    'request: A value at app/large is past the size limit and was not fully searched.',
    'request: A value at app/stream was not searched: the request has a stream for its body.',
    'request: What passed through fetch in app could not be read.',
    'response: A value at app/piped was not searched: it was piped with preventCancel.',
  ]);
});

test('a token across two chunks is whole, however the reply is read, and whether or not it ends', async () => {
  const readers = {
    reader: async (body, next) => {
      for (const reader = body.getReader(); !(await reader.read()).done;) next();
    },
    byob: async (body, next) => {
      for (const reader = new ReadableStreamBYOBReader(body); !(await reader.read(new Uint8Array(7))).done;)
        next();
    },
    iterator: async (body, next) => {
      for await (const _ of body) next();
    },
    tee: (body, next) =>
      Promise.all(body.tee().map((branch) => branch.pipeTo(new WritableStream({ write: next })))),
    through: async (body, next) => {
      const swallow = new TransformStream({ transform: next });
      await body.pipeThrough(new TextDecoderStream()).pipeThrough(swallow).getReader().read();
    },
  };
  const types = ['text/x-component', 'application/x-ndjson', '', 'image/png', 'text/event-stream'];
  const cases = Object.keys(readers).flatMap((name, index) =>
    [true, false].map((ends) => {
      const token = opaque();
      const whole = `0:{"a":1}\n1:{"refresh_token":"${token}"}\n`;
      const cut = whole.indexOf(token) + 20;
      return {
        name,
        ends,
        token,
        path: `${name}-${ends}`,
        rest: whole.slice(cut),
        ...openReply(types[index], whole.slice(0, cut)),
      };
    }),
  );
  const { page, audit, seen } = await open(
    Object.fromEntries(cases.map(({ path, route }) => [`/${path}`, route])),
  );
  const partsOf = async (path) =>
    (await seen('response')).filter(({ url }) => pathOf(url) === path).map(({ value }) => value);
  for (const { name, ends, token, path, rest, write, end } of cases) {
    await page.evaluate(
      `new Promise((next) => fetch('/${path}').then(({ body }) => (${readers[name].toString()})(body, () => next())))`,
    );
    if (ends) end(rest);
    else write(rest);
    await expect
      .poll(async () => (await partsOf(path)).join(), path)
      .toContain(`1:{"refresh_token":"${token}"}`);
  }
  expect(coverageOf(await audit.report(), 'response').status).toBe('watched');
});

test('a long stream is reported once and not over and over, and half a token is held back', async () => {
  const token = opaque();
  const { route, write } = openReply('text/event-stream', `data: first\n\ndata: ${token.slice(0, 20)}`);
  const { page, audit, seen } = await open({ '/events': route });
  await page.evaluate(async () => void (await fetch('/events')).body.pipeTo(new WritableStream()));
  const parts = async () => (await seen('response')).map(({ value }) => value);
  await expect.poll(async () => (await parts())[0]).toBe('data: first\n\ndata: ');
  write(`${token.slice(20)}\n\n`);
  const block = `data: ${'word '.repeat(2000)}\n\n`;
  for (let round = 0; round < 5; round++) {
    write(`${block}id: ${round}\n`);
    await expect.poll(async () => (await parts()).join()).toContain(`id: ${round}\n`);
  }
  await audit.report();
  expect((await parts()).join()).toContain(token);
  expect((await parts()).join('').length).toBeLessThan(7 * block.length);
});

test('replies are seen through XMLHttpRequest, EventSource, a wrapped stream and a media type', async () => {
  const T = opaque();
  const reply = (type, body) => ({ headers: { 'content-type': type }, body });
  const polled = openReply('text/plain', `${T}\n`);
  const { page, audit, seen } = await open({
    '/text': reply('text/css', T),
    '/json': reply('application/json', JSON.stringify({ T })),
    '/arraybuffer': reply('font/woff2', T),
    '/blob': reply('image/svg+xml', T),
    '/document': reply('text/html', `<p title="${T}">`),
    '/polled': polled.route,
    '/events': openReply('text/event-stream', `event: renewed\ndata: ${T}\n\n`).route,
    '/wrapped': reply('application/json', JSON.stringify({ T })),
    '/packed': reply('application/gzip', gzipSync(T)),
    '/picture': reply('image/png', Buffer.from(`\x89PNG\r\n\x1a\n\0\0${T}`, 'latin1')),
  });
  await page.evaluate(async () => {
    const xhr = (path, settings) => {
      const request = Object.assign(new XMLHttpRequest(), settings);
      request.open('GET', path);
      request.send();
    };
    for (const responseType of ['text', 'json', 'arraybuffer', 'blob', 'document'])
      await new Promise((onload) => xhr(responseType, { responseType, onload }));
    await new Promise((onabort) =>
      xhr('polled', { onabort, onprogress: ({ target }) => target.responseText && target.abort() }),
    );
    await new Promise((resolve) =>
      new EventSource('/events').addEventListener('renewed', ({ data }) => resolve(data)),
    );
    await new Response((await fetch('/wrapped')).body).clone().json();
    await (
      await fetch('/packed')
    ).body
      .pipeThrough(new DecompressionStream('gzip'))
      .pipeTo(new WritableStream());
    await (await fetch('/picture')).arrayBuffer();
  });
  await audit.report();

  const base64 = btoa(T);
  expect(
    Object.fromEntries(
      (await seen('response')).map(({ url, value, chunks }) => [pathOf(url), value ?? chunks]),
    ),
  ).toEqual({
    text: T,
    json: { T },
    arraybuffer: base64,
    blob: base64,
    document: expect.stringContaining(T),
    polled: `${T}\n`,
    events: T,
    wrapped: { T },
    packed: [gzipSync(T).toString('base64')],
  });
});

test('socket messages are seen both ways, as text and bytes, in a page and in a worker', async () => {
  const talk = async (url, binaryType, text) => {
    const socket = Object.assign(new WebSocket(url), { binaryType });
    let count = 0;
    await new Promise((resolve) => (socket.onmessage = ({ data }) => data && ++count === 2 && resolve()));
    socket.send(text);
    socket.send(new Blob([text]));
  };
  const { site, page, audit, seen } = await open({
    '/worker.js': script(
      `onmessage = ({ data }) => (${talk.toString()})(...data).then(() => postMessage(0))`,
    ),
  });
  const [down, up] = [opaque(), opaque()];
  site.server.on('upgrade', ({ headers }, socket) => {
    onTestFinished(() => void socket.destroy());
    const accept = createHash('sha1')
      .update(`${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
      .digest('base64');
    socket.on('error', () => {});
    socket.write(
      `HTTP/1.1 101 OK\r\nupgrade: websocket\r\nconnection: upgrade\r\nsec-websocket-accept: ${accept}\r\n\r\n`,
    );
    for (const opcode of [0x81, 0x82]) socket.write(Buffer.from([opcode, down.length, ...Buffer.from(down)]));
  });
  const base = site.url.replace('http', 'ws');
  await page.evaluate(talk, `${base}/page`, 'blob', up);
  await page.evaluate(
    (data) =>
      new Promise((onmessage) => Object.assign(new Worker('/worker.js'), { onmessage }).postMessage(data)),
    [`${base}/worker`, 'arraybuffer', up],
  );
  await audit.report();

  const messages = async (type) =>
    (await seen(type)).flatMap(({ url, value, series = [value] }) =>
      series.map((each) => `${pathOf(url)} ${each}`),
    );
  const both = (text) =>
    ['page', 'worker'].flatMap((realm) => [`${realm} ${text}`, `${realm} ${btoa(text)}`]).sort(byText);
  expect((await messages('socket-received')).sort(byText)).toEqual(both(down));
  expect((await messages('socket-sent')).sort(byText)).toEqual(both(up));
});

test("a token is found in an error's cause and errors, of any frame, and in a polyfill", async () => {
  const { page, audit } = await open();
  await page.evaluate(async () => {
    const { refresh } = await logIn();
    const frame = document.body.appendChild(document.createElement('iframe')).contentWindow;
    console.log(new Error('failed', { cause: new TypeError('failed', { cause: { refresh } }) }));
    console.info(new AggregateError([new Error(refresh)]));
    console.warn(new frame.RangeError('failed', { cause: refresh }));
    console.error(new DOMException(refresh));
    console.debug(Object.assign(Object.create({ [Symbol.toStringTag]: 'Headers' }), { map: { refresh } }));
    console.dir(new Error('failed', { cause: 'nothing secret here' }));
  });
  expect(linesOf(await audit.stop()).filter((line) => line.includes('console'))).toEqual(
    ['debug', 'error', 'info', 'log', 'warn'].map((level) => `token-in-console console.${level}`),
  );
});

test("a value whose message is over Chrome's 64 MiB is searched all the same", async () => {
  const site = await startSite();
  const { page, audit } = await chrome.audited();
  await page.goto(site.url);
  await page.evaluate(async () => {
    const { refresh } = await logIn();
    // Each of these characters takes seven bytes in a message.
    console.log(`${'\x01'.repeat(10_000_000)} ${refresh}`);
  });
  expect(linesOf(await audit.stop())).toEqual(['token-in-console console.log']);
});
