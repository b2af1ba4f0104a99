import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { html, json, script, startSite, TEST_HOSTS } from '../support/site.js';
import { jwt, opaque } from '../support/tokens.js';

const chrome = useBrowser(TEST_HOSTS);

/** Logs in, runs `act(tokens, site)` in the page, and gives the findings as "rule location severity". */
async function audit(act, { routes, options, at = 'url', prepare } = {}) {
  const site = await startSite(routes);
  prepare?.(site);
  const { page, audit } = await chrome.audited(options);
  await page.goto(site[at]);
  const { url, other, plain } = site;
  await page.evaluate(
    `(async () => { await (${act})(await logIn(), ${JSON.stringify({ url, other, plain })}); })()`,
  );
  const report = await audit.stop();
  for (const value of site.issued) expect(JSON.stringify(report)).not.toContain(value);
  const findings = report.findings.filter(({ rule }) => rule !== 'refresh-token-in-response');
  const short = (text) => text.replaceAll(`:${site.port}`, '');
  const lines = findings
    .map(({ rule, location, severity }) => `${rule} ${short(location)} ${severity}`)
    .sort();
  return {
    report,
    lines,
    find: (location) => findings.find((finding) => short(finding.location) === location),
  };
}

describe('stores', () => {
  test('web storage: every way to write, by kind, and whether the token is still there', async () => {
    const { lines, find, report } = await audit(function saveSession({ access, refresh }) {
      localStorage.setItem('method', refresh);
      localStorage.assigned = access;
      sessionStorage['index'] = JSON.stringify({ inner: JSON.stringify({ refresh }) });
      Object.defineProperty(sessionStorage, 'defined', { value: access });
      localStorage.setItem(`key ${refresh}`, '1');
      localStorage.setItem('brief', refresh);
      localStorage.removeItem('brief');
      sessionStorage.flash = access;
      delete sessionStorage.flash;
      localStorage.setItem('theme', 'dark');
      sessionStorage.setItem('visit', crypto.randomUUID());
    });
    expect(lines).toEqual([
      'token-in-local-storage assigned medium',
      'token-in-local-storage brief high',
      'token-in-local-storage key [token] high',
      'token-in-local-storage method high',
      'token-in-session-storage defined medium',
      'token-in-session-storage flash medium',
      'token-in-session-storage index high',
    ]);
    expect(['method', 'assigned', 'brief', 'flash'].map((key) => find(key).present)).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(find('method')).toMatchObject({ confidence: 'confirmed', count: 1, surface: 'localStorage' });
    expect(report.coverage.filter(({ status }) => status !== 'watched')).toEqual([]);
  });

  test('the stack names the line that wrote the token', async () => {
    const { find } = await audit(() => window.run(), {
      routes: {
        '/': html('<script src="/helpers.js"></script><script src="/app.js"></script>'),
        '/app.js': script(
          'function keep(value) {\n  localStorage.kept = value;\n}\nwindow.run = async () => keep((await logIn()).refresh);',
        ),
      },
    });
    expect(find('kept').frame).toMatchObject({
      function: 'keep',
      line: 2,
      url: expect.stringMatching(/app\.js$/),
    });
  });

  test('IndexedDB: keys, values and every container', async () => {
    const { lines, find } = await audit(async ({ refresh }) => {
      const bytes = new TextEncoder().encode(refresh);
      const gzip = await new Response(
        new Blob([refresh]).stream().pipeThrough(new CompressionStream('gzip')),
      ).arrayBuffer();
      const cyclic = { refresh };
      cyclic.self = cyclic;
      const values = {
        map: new Map([['a', refresh]]),
        set: new Set([refresh]),
        bytes,
        blob: new Blob([refresh]),
        gzip,
        cyclic,
        utf16: Uint16Array.from(bytes),
        harmless: { id: crypto.randomUUID() },
      };
      for (const [name, value] of Object.entries(values)) await inStore((store) => store.put(value, 1), name);
      await inStore((store) => store.put(1, refresh), 'key');
      await inStore((store) => (store.put(refresh, 1), store.delete(1)), 'brief');
    });
    const names = ['blob', 'brief', 'bytes', 'cyclic', 'gzip', 'key', 'map', 'set', 'utf16'];
    expect(lines).toEqual(names.map((name) => `token-in-indexeddb ${name}/items high`));
    expect(names.filter((name) => !find(`${name}/items`).present)).toEqual(['brief']);
  });

  test('Cache Storage: responses, request URLs and request headers', async () => {
    const { lines } = await audit(async ({ access, refresh }) => {
      const put = async (name, request, body = 'x') =>
        (await caches.open(name)).put(request, new Response(body));
      await put('body', '/a', JSON.stringify({ refresh }));
      await put('url', `/a?t=${access}`);
      await put('header', new Request('/a', { headers: { authorization: `Bearer ${access}` } }));
      await put('harmless', '/a', crypto.randomUUID());
    });
    expect(lines).toEqual([
      'token-in-cache-storage body high',
      'token-in-cache-storage header medium',
      'token-in-cache-storage url medium',
    ]);
  });

  test('cookies that script sets, whole and in pieces', async () => {
    const { lines, find } = await audit(async ({ access, refresh }) => {
      document.cookie = `whole=${refresh}`;
      await cookieStore.set('modern', access);
      const encoded = btoa(JSON.stringify({ refresh }));
      document.cookie = `cut.0=${encoded.slice(0, 32)}`;
      document.cookie = `cut.1=${encoded.slice(32)}`;
      document.cookie = `gone=${access}`;
      document.cookie = 'gone=; Max-Age=0';
      document.cookie = `visitor=${crypto.randomUUID()}`;
    });
    expect(lines).toEqual(
      ['cut high', 'gone medium', 'modern medium', 'whole high'].map(
        (each) => `token-in-readable-cookie ${each}`,
      ),
    );
    expect([find('whole').present, find('gone').present]).toEqual([true, false]);
  });

  test('WebCrypto ciphertext is a leak only where any script on the page can get the key', async () => {
    const { lines, find, report } = await audit(async ({ refresh }) => {
      const algorithm = { name: 'AES-GCM', length: 256, iv: new Uint8Array(12) };
      const keys = {
        sealed: await crypto.subtle.generateKey(algorithm, false, ['encrypt']),
        extractable: await crypto.subtle.generateKey(algorithm, true, ['encrypt']),
        imported: await crypto.subtle.importKey('raw', new Uint8Array(32), 'AES-GCM', false, ['encrypt']),
      };
      for (const [name, key] of Object.entries(keys)) {
        const data = new Uint8Array(
          await crypto.subtle.encrypt(algorithm, key, new TextEncoder().encode(refresh)),
        );
        localStorage.setItem(`${name}_refresh_token`, btoa(String.fromCharCode(...algorithm.iv, ...data)));
      }
    });
    expect(lines).toEqual([
      'token-in-local-storage extractable_refresh_token high',
      'token-in-local-storage imported_refresh_token high',
    ]);
    expect(find('imported_refresh_token').summary).toContain('any script on the page can get the key');
    expect(report.tokens.flatMap(({ trail }) => trail.map(({ text }) => text))).toContain(
      'Stored in localStorage "sealed_refresh_token", encrypted with a key that scripts cannot export',
    );
  });
});

describe('messages', () => {
  const FRAME = `window.openFrame = (src) => new Promise((resolve) => {
    const frame = Object.assign(document.createElement('iframe'), { src });
    addEventListener('message', ({ data, source }) => data === 'ready' && source === frame.contentWindow && resolve(source));
    document.body.append(frame);
  });
  window.heard = (wanted) => new Promise((resolve) => addEventListener('message', ({ data }) => data === wanted && resolve()));`;
  const routes = {
    '/': html(`<script src="/helpers.js"></script><script>${FRAME}</script>`),
    '/frame': html(`<script>
      onmessage = ({ data, ports: [port], source }) => {
        if (port) port.onmessage = () => source.postMessage('got', '*');
        else source.postMessage('got', '*');
      };
      onload = () => setTimeout(() => parent.postMessage('ready', '*'), 100);
    </script>`),
  };

  test('BroadcastChannel', async () => {
    const { lines, find } = await audit(async ({ access }) => {
      const got = new Promise(
        (resolve) => (new BroadcastChannel('auth').onmessage = ({ data }) => resolve(data)),
      );
      new BroadcastChannel('auth').postMessage({ access });
      new BroadcastChannel('events').postMessage({ type: 'LOGIN', id: crypto.randomUUID() });
      await got;
    });
    expect(lines).toEqual(['token-broadcast auth medium']);
    expect(find('auth').count).toBe(1);
  });

  test.each([
    ['"*"', `frame.postMessage(refresh, '*')`, ['token-posted-to-any-origin http://127.0.0.1 critical']],
    [
      '"*" in options',
      `frame.postMessage(refresh, { targetOrigin: '*' })`,
      ['token-posted-to-any-origin http://127.0.0.1 critical'],
    ],
    [
      'an exact origin',
      `frame.postMessage(refresh, other)`,
      ['token-posted-cross-origin http://127.0.0.1 high'],
    ],
    [
      'a port',
      `const { port1, port2 } = new MessageChannel(); frame.postMessage('port', '*', [port2]); port1.postMessage(access)`,
      ['token-posted-cross-origin http://127.0.0.1 medium'],
    ],
    [
      'no token, no target origin, or its own window',
      `frame.postMessage(refresh); postMessage(refresh, '*'); frame.postMessage(crypto.randomUUID(), '*')`,
      [],
    ],
  ])('to another origin with %s', async (_, send, expected) => {
    const act = `async ({ access, refresh }, { other }) => { const frame = await openFrame(other + '/frame'); const got = heard('got'); ${send}; await got; }`;
    expect((await audit(act, { routes })).lines).toEqual(expected);
  });

  test('in a burst, the target origin is inferred from the calls before, and coverage says so', async () => {
    const act = `async ({ refresh }, { other }) => {
      const frame = await openFrame(other + '/quiet');
      for (let index = 0; index < 5000; index++) frame.postMessage({ id: index === 4000 ? refresh : 'none' }, '*');
      frame.postMessage('last', '*');
      await heard('got');
    }`;
    const quiet = html(
      `<script>onmessage = ({ data }) => data === 'last' && parent.postMessage('got', '*'); parent.postMessage('ready', '*')</script>`,
    );
    const { lines, report } = await audit(act, { routes: { ...routes, '/quiet': quiet } });
    expect(lines).toEqual(['token-posted-to-any-origin http://127.0.0.1 critical']);
    expect(report.coverage.find(({ surface }) => surface === 'postMessage').reason).toContain('burst');
  });

  test('with the debugger off, the target origin is said to be unknown', async () => {
    const act = `async ({ refresh }, { other }) => { const frame = await openFrame(other + '/frame'); frame.postMessage(refresh, ['*'][0]); await heard('got'); }`;
    const { lines, find } = await audit(act, { routes, options: { debugger: false } });
    expect(lines).toEqual(['token-posted-cross-origin http://127.0.0.1 high']);
    expect(find('http://127.0.0.1').summary).toContain(
      'could not see the target origin of the postMessage call',
    );
  });

  test.each([
    ['an inline script', '"*"', 'token-posted-to-any-origin http://localhost critical'],
    ['a script file', '"*"', 'token-posted-to-any-origin http://localhost critical'],
    [
      'an inline script',
      'new URL(document.referrer).origin',
      'token-posted-cross-origin http://localhost info',
    ],
  ])("a popup's first line, in %s, posts to %s and closes", async (where, target, expected) => {
    const callback = ({ site }) => {
      // Left in the DOM, the token would be a second finding whenever a scan comes before the close.
      const token = `document.currentScript.remove(); const token = "${site.issue().access_token}";`;
      return html(
        where === 'a script file'
          ? `<script>${token}</script><script src="/post.js"></script>`
          : `<script>${token} ${post}</script>`,
      );
    };
    const post = `opener.postMessage({ token }, ${target}); close();`;
    const act = (_, { other }) =>
      new Promise((resolve) => ((onmessage = resolve), open(`${other}/callback`)));
    expect((await audit(act, { routes: { '/callback': callback, '/post.js': script(post) } })).lines).toEqual(
      [expected],
    );
  });
});

describe('tokens in transit', () => {
  test('URLs and history', async () => {
    const { lines } = await audit(async ({ access, refresh }) => {
      await fetch(`/api?t=${access}`);
      history.pushState({ refresh }, '', '/state');
      history.pushState(null, '', `/fragment#${refresh}`);
      history.replaceState(null, '', `/harmless?code=${crypto.randomUUID()}&state=${crypto.randomUUID()}`);
    });
    expect(lines).toEqual([
      'token-in-url history.state high',
      'token-in-url http://localhost/api medium',
      'token-in-url http://localhost/fragment high',
    ]);
  });

  const acceptSockets = ({ server }) =>
    server.on('upgrade', ({ headers }, socket) => {
      const accept = createHash('sha1')
        .update(`${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
        .digest('base64');
      socket
        .on('error', () => {})
        .write(
          `HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
        );
    });

  test('every way to reach a third party', async () => {
    const { report } = await audit(
      async ({ refresh }) => {
        const at = (name) => `http://${name}.localhost:${location.port}/collect`;
        await fetch(at('fetch'), { method: 'POST', body: JSON.stringify({ refresh }) });
        await fetch(at('header'), { headers: { 'x-context': refresh } });
        await fetch(at('harmless'), { method: 'POST', body: crypto.randomUUID() });
        const xhr = new XMLHttpRequest();
        xhr.open('POST', at('xhr'));
        xhr.send(btoa(refresh));
        navigator.sendBeacon(at('beacon'), new Blob([refresh]));
        new Image().src = `${at('image')}?u=${refresh}`;
        document.body.innerHTML = `<iframe name="f"></iframe><form method="post" target="f" action="${at('form')}"><input name="v" value="${refresh}"></form>`;
        document.forms[0].submit();
        await new Promise((resolve) => (document.querySelector('iframe').onload = resolve));
        const socket = new WebSocket(at('socket').replace('http', 'ws'));
        await new Promise((resolve) => (socket.onopen = resolve));
        socket.send(refresh);
        await new Promise(
          (resolve) => (new WebSocket(`${at('address').replace('http', 'ws')}?${refresh}`).onopen = resolve),
        );
        history.replaceState(null, '', `/?${refresh}`);
        await fetch(at('referer'), { referrerPolicy: 'unsafe-url' });
      },
      { prepare: acceptSockets },
    );
    const sent = report.findings.filter(({ rule }) => rule === 'token-sent-to-third-party');
    const names = sent.map(({ location }) => /\/\/(\w+)/.exec(location)[1]).sort();
    expect(names).toEqual([
      'address',
      'beacon',
      'fetch',
      'form',
      'header',
      'image',
      'referer',
      'socket',
      'xhr',
    ]);
    expect(new Set(sent.map(({ severity }) => severity))).toEqual(new Set(['critical']));
    expect(
      report.findings.some(
        ({ rule, location }) => rule === 'token-in-url' && location.startsWith('ws://address'),
      ),
    ).toBe(true);
  });

  test.each([
    ['with no trusted origins', {}, ['token-sent-to-third-party http://127.0.0.1 medium']],
    [
      'with other origins trusted',
      { trustedOrigins: ['https://api.example'] },
      ['token-sent-to-third-party http://127.0.0.1 critical'],
    ],
    ['with that origin trusted', { trustedOrigins: ['http://127.0.0.1:*'] }, []],
  ])('an access token in Authorization to another site, %s', async (_, options, expected) => {
    const act = async ({ access }, { other }) => {
      for (const url of ['/api', `${other}/api`])
        await fetch(url, { headers: { authorization: `Bearer ${access}` } });
    };
    expect((await audit(act, { options })).lines).toEqual(expected);
  });

  test('plaintext, off loopback only', async () => {
    const act = ({ access }) => fetch('/api', { headers: { authorization: `Bearer ${access}` } });
    expect((await audit(act, { at: 'plain' })).lines).toEqual(['token-over-plaintext http://app.test high']);
    expect((await audit(act)).lines).toEqual([]);
  });

  test('the console, at any level and depth', async () => {
    const { lines } = await audit(({ access, refresh }) => {
      console.debug('session', { deep: [{ refresh }] });
      console.error(new Error(`Rejected ${access}`));
      console.table([new Headers({ authorization: `Bearer ${access}` })]);
      console.log('visit', crypto.randomUUID(), document.body, window);
    });
    expect(lines).toEqual([
      'token-in-console console.debug high',
      'token-in-console console.error medium',
      'token-in-console console.table medium',
    ]);
  });

  test.each([
    [
      'XMLHttpRequest',
      `new Promise((resolve) => { const xhr = new XMLHttpRequest(); xhr.open('POST', '/login'); xhr.onload = () => resolve(xhr.responseText); xhr.send(); })`,
    ],
    [
      'a stream',
      `fetch('/login').then(async ({ body }) => { const reader = body.getReader(); let text = ''; for (let part; !(part = await reader.read()).done; ) text += new TextDecoder().decode(part.value); return text; })`,
    ],
    [
      'an ArrayBuffer',
      `fetch('/login').then((reply) => reply.arrayBuffer()).then((bytes) => new TextDecoder().decode(bytes))`,
    ],
  ])('an opaque token is learned from a body read through %s', async (_, read) => {
    const { find } = await audit(`async () => { localStorage.x = JSON.parse(await ${read}).refresh_token; }`);
    expect(find('x')).toMatchObject({ confidence: 'confirmed', tokenKinds: ['refresh'] });
  });
});

describe('credential cookies', () => {
  const cookieLogin = (lines, body = { ok: true }) => ({
    '/login': () => json(body, { 'set-cookie': lines }),
  });

  test('each attribute, on a login that answers with cookies alone', async () => {
    const cookies = {
      good_sid: 'HttpOnly; Secure; SameSite=Strict; Path=/auth',
      '__Host-sid': 'HttpOnly; Secure; SameSite=Strict; Path=/',
      readable_sid: 'Secure; SameSite=Strict; Path=/auth',
      insecure_sid: 'HttpOnly; SameSite=Strict; Path=/auth',
      absent_sid: 'HttpOnly; Secure; Path=/auth',
      invalid_sid: 'HttpOnly; Secure; SameSite=Tight; Path=/auth',
      none_sid: 'HttpOnly; Secure; SameSite=None; Path=/auth',
      lax_sid: 'HttpOnly; Secure; SameSite=Lax; Path=/auth',
      wide_sid: 'HttpOnly; Secure; SameSite=Strict; Path=/',
      domain_sid: 'HttpOnly; Secure; SameSite=Strict; Path=/auth; Domain=localhost',
      '__Host-narrow_sid': 'HttpOnly; Secure; SameSite=Strict; Path=/auth',
      'XSRF-TOKEN': 'Path=/',
      _ga: 'Path=/',
      old_sid: 'Max-Age=0',
    };
    const set = Object.entries(cookies).map(([name, attributes]) => `${name}=${opaque()}; ${attributes}`);
    const { lines, find, report } = await audit(() => {}, {
      routes: cookieLogin([...set, 'theme=dark', 'is.authenticated=true']),
    });
    expect(lines).toEqual([
      'cookie-missing-httponly readable_sid high',
      'cookie-missing-secure insecure_sid low',
      'cookie-rejected __Host-narrow_sid medium',
      'cookie-too-broad domain_sid low',
      'cookie-too-broad wide_sid low',
      'cookie-weak-samesite absent_sid medium',
      'cookie-weak-samesite invalid_sid medium',
      'cookie-weak-samesite lax_sid low',
      'cookie-weak-samesite none_sid medium',
      'token-in-readable-cookie readable_sid high',
    ]);
    const wordings = ['absent', 'invalid', 'none', 'lax'].map((name) =>
      find(`${name}_sid`).summary.split('. ').at(-1),
    );
    expect(new Set(wordings).size).toBe(4);
    expect(find('__Host-narrow_sid').summary).toContain('__Host- prefix');
    expect(
      report.cookies.find(({ name }) => name === 'good_sid').attributes.map(({ verdict }) => verdict),
    ).toEqual(Array(5).fill('pass'));
  });

  test('Secure is missed more off loopback', async () => {
    const { lines } = await audit(() => {}, {
      at: 'plain',
      routes: cookieLogin([`sid=${opaque()}; HttpOnly; SameSite=Strict; Path=/auth`]),
    });
    expect(lines).toEqual(['cookie-missing-secure sid high']);
  });

  test('a cookie that the browser drops for how it was requested', async () => {
    const cors = () =>
      json(
        {},
        {
          'access-control-allow-origin': '*',
          'set-cookie': `sid=${opaque()}; HttpOnly; Secure; SameSite=Strict; Path=/auth`,
        },
      );
    const { lines } = await audit(
      (_, { other }) => fetch(`${other}/enter`, { method: 'POST', body: 'password=x' }),
      { routes: { '/enter': cors } },
    );
    expect(lines).toEqual(['cookie-rejected sid medium']);
  });

  test.each([
    [
      'a later response',
      (value) => ({ '/me': json({ debug: { cookie: value } }) }),
      async () => (await fetch('/me')).json(),
      [],
    ],
    [
      'the HTML',
      (value) => ({ '/page': html(`<script>const data = "${value}"</script>`) }),
      () =>
        new Promise((onload) =>
          document.body.append(Object.assign(document.createElement('iframe'), { src: '/page', onload })),
        ),
      ['token-in-dom script high'],
    ],
  ])("an HttpOnly cookie's value in %s", async (_, more, act, others) => {
    const value = opaque();
    const routes = {
      ...cookieLogin([`__Host-sid=${value}; HttpOnly; Secure; SameSite=Strict; Path=/`], {
        access_token: jwt(),
      }),
      ...more(value),
    };
    expect((await audit(act, { routes })).lines).toEqual(['cookie-value-exposed __Host-sid high', ...others]);
  });
});
