import { createCipheriv, createHash, generateKeyPairSync, randomBytes, randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import CryptoJS from 'crypto-js';
import LZString from 'lz-string';
import SecureLS from 'secure-ls';
import { describe, expect, test } from 'vitest';
import { BUNDLE, KEY, noise, seal, searchKeys, sweep } from '../support/ciphers.js';
import { APP, createAudit, OTHER, SAFE } from '../support/engine.js';
import { bearer, withTokens } from '../support/logins.js';
import { jwt, opaque } from '../support/tokens.js';

const IN_MEMORY = 'access-token-in-memory';
const FOUND = ['medium token-in-local-storage k'];

/** An audit whose script has the access token, while the refresh token is in an HttpOnly cookie. */
function loggedIn(access = jwt(), audit = createAudit()) {
  audit.logIn({ access_token: access }, [['set-cookie', `__Host-refresh_token=${opaque()}; ${SAFE}`]]);
  return { audit, access };
}

describe('a key at hand', () => {
  test('a string of a loaded script opens an envelope, with the line that wrote it', () => {
    const { audit, access } = loggedIn();
    const stack = `    at save (${APP}/app.js:7:3)`;
    const value = seal({ access });
    expect(audit.observe({ type: 'set', surface: 'localStorage', key: 'k', value, stack }).keys).toBe(true);
    searchKeys(audit);
    sweep(audit, { k: value });
    expect(audit.report().findings).toMatchObject([
      {
        rule: 'token-in-local-storage',
        confidence: 'confirmed',
        present: true,
        frame: { line: 7 },
        summary: expect.stringContaining('any script on the page can get the key'),
      },
    ]);
    expect(JSON.stringify(audit.report())).not.toContain(KEY);
    audit.logOut();
    expect(audit.lines()).toContain('high token-survives-logout k');
    audit.store('k', seal({ access: null }));
    expect(audit.findings('token-in-local-storage')).toMatchObject([{ present: false }]);
  });

  test.each([
    ['an inline script', (audit) => audit.navigate('/', { scripts: [BUNDLE] })],
    ['another entry', (audit) => audit.store('device', JSON.stringify({ id: KEY }))],
    ['a readable cookie', (audit) => audit.observe({ type: 'cookie', line: `d=${KEY}` })],
  ])('the key is in %s', (_, place) => {
    const audit = createAudit();
    place(audit);
    audit.store('k', seal(loggedIn(jwt(), audit).access));
    searchKeys(audit, []);
    expect(audit.lines()).toEqual(FOUND);
  });

  test.each([
    [
      'as redux-persist nests it',
      (text) => JSON.stringify({ auth: JSON.stringify(text), ui: `"${seal({})}"` }),
    ],
    ['percent-encoded', encodeURIComponent],
    ['in base64 once more', btoa],
    ['in hex', (text) => Buffer.from(text, 'base64').toString('hex')],
    ['behind a prefix', (text) => `enc_${text}`],
    ['in lines', (text) => text.replace(/.{64}/g, '$&\n')],
    ['inside another', seal],
  ])('an envelope %s', (_, wrap) => {
    const { audit, access } = loggedIn();
    audit.store('k', wrap(seal({ name: 'Zoë 山田', access })));
    searchKeys(audit);
    expect(audit.lines()).toEqual(FOUND);
    expect(audit.facts.unreadable).toEqual([]);
  });

  test.each([
    {},
    ...['aes', 'des', 'rabbit', 'rc4'].flatMap((encodingType) => [
      { encodingType },
      { encodingType, encryptionSecret: 'abc', isCompression: false },
    ]),
  ])('secure-ls with %o', (options) => {
    const { audit, access } = loggedIn();
    const entries = new Map();
    const setItem = (key, value) => (entries.set(key, value), audit.store(key, value));
    new SecureLS({ ...options, storage: { setItem, getItem: (key) => entries.get(key) } }).set('k', {
      access,
    });
    searchKeys(audit, []);
    expect(audit.lines()).toEqual(FOUND);
  });

  const RAW = '0123456789abcdefFEDCBA9876543210';
  const encrypt = (mode, key, iv, text) => {
    const cipher = createCipheriv(mode, key, iv);
    const body = [cipher.update(text), cipher.final()];
    return Buffer.concat(mode.endsWith('gcm') ? [...body, cipher.getAuthTag()] : body);
  };
  const behindIv = (mode, key, size) => (text) => {
    const iv = randomBytes(size);
    return Buffer.concat([iv, encrypt(mode, key, iv, text)]).toString('base64');
  };
  test.each([
    [
      'CBC with a fixed IV',
      (text) => {
        const [key, iv] = [RAW, 'an-iv-of-16-byte'].map((each) => CryptoJS.enc.Utf8.parse(each));
        return CryptoJS.AES.encrypt(text, key, { iv }).toString();
      },
    ],
    ['CBC behind its IV', behindIv('aes-128-cbc', Buffer.from(RAW, 'hex'), 16)],
    ['CTR under a hashed key', behindIv('aes-256-ctr', createHash('sha256').update(RAW).digest(), 16)],
    ['GCM', behindIv('aes-256-gcm', RAW, 12)],
    ['ECB in hex', (text) => encrypt('aes-256-ecb', RAW, null, text).toString('hex')],
    ['CBC as numbers', (text) => JSON.stringify([...encrypt('aes-256-cbc', RAW, randomBytes(16), text)])],
  ])('a raw key: %s', (_, write) => {
    const { audit, access } = loggedIn();
    audit.store('k', write(access));
    audit.store('other', write(JSON.stringify({ note: 'no token '.repeat(40) })));
    searchKeys(audit, [`f("${RAW}")`]);
    expect(audit.lines()).toEqual(FOUND);
    expect(audit.facts.unreadable).toEqual([]);
  });

  test('a record of IndexedDB, from a login before the audit', () => {
    const audit = createAudit();
    const value = [['user', { data: seal({ refresh_token: opaque() }) }]];
    audit.observe({ type: 'records', surface: 'indexedDB', location: 'app/state', value });
    searchKeys(audit);
    expect(audit.lines()).toEqual(['high token-in-indexeddb app/state']);
  });

  test('a token that is learned only after its envelope was opened', () => {
    const audit = createAudit();
    const token = opaque();
    audit.store('k', seal({ t: token }));
    searchKeys(audit);
    audit.get('/me', bearer(token));
    expect(audit.findings('token-in-local-storage')).toMatchObject([
      { summary: expect.stringContaining('encrypted') },
    ]);
  });

  test('an envelope with no token in it raises nothing and holds nothing back', () => {
    const { audit } = loggedIn();
    audit.store('k', seal({ draft: 'words '.repeat(100), id: noise(300) }));
    expect(audit.item(IN_MEMORY).status).toBe('not-exercised');
    searchKeys(audit);
    expect(audit.lines()).toEqual([]);
    expect(audit.item(IN_MEMORY).status).toBe('passed');
  });

  test('the last string of a large bundle is found, in slices', () => {
    const { audit, access } = loggedIn();
    audit.store('k', seal(access));
    const strings = Array.from({ length: 10_000 }, (_, index) => `f("label ${index}")`);
    expect(searchKeys(audit, [`${strings.join()};${BUNDLE}`])).toBeGreaterThan(4);
    expect(audit.lines()).toEqual(FOUND);
  });

  test("a key is still known after a restart of the extension's worker", () => {
    const { audit, access } = loggedIn();
    audit.store('k', seal(access));
    searchKeys(audit);
    const restarted = createAudit({}, { facts: JSON.parse(JSON.stringify(audit.facts)) });
    sweep(restarted, { k: seal(access) });
    expect(restarted.findings('token-in-local-storage')).toMatchObject([{ present: true }]);
  });

  test("another origin's key is not at hand", () => {
    const { audit, access } = loggedIn();
    audit.store('k', seal(access));
    searchKeys(audit, [BUNDLE], OTHER);
    expect(audit.lines()).toEqual([]);
  });
});

describe('where it cannot be told', () => {
  const xor = (text) => Buffer.from(text).map((byte, index) => byte ^ KEY.charCodeAt(index % KEY.length));

  test.each([
    ['an envelope that no key opens', (token) => seal(token, opaque())],
    ['base64', (token) => noise(token.length + 28)],
    ['hex in JSON', (token) => JSON.stringify({ iv: noise(16, 'hex'), data: noise(token.length, 'hex') })],
    ['a binary string', (token) => noise(token.length, 'latin1')],
    ['XOR', (token) => xor(token).toString('base64')],
  ])('%s is no finding and no pass', (_, write) => {
    const { audit, access } = loggedIn();
    audit.store('vault', write(access));
    searchKeys(audit);
    expect(audit.lines()).toEqual([]);
    expect(audit.item(IN_MEMORY)).toMatchObject({
      status: 'not-exercised',
      detail: expect.stringContaining('localStorage "vault"'),
    });
  });

  test('random bytes that happen to decompress are still unreadable', () => {
    const { audit } = loggedIn(opaque());
    audit.store('vault', LZString.compressToBase64('XXIF=>'.repeat(50)).replace(/=+$/, '') + noise(90));
    expect(audit.item(IN_MEMORY).status).toBe('not-exercised');
  });

  test('the refresh item is held back by an envelope, and by other data only if script had the token', () => {
    const { audit } = loggedIn();
    audit.store('a', noise(400));
    expect(audit.item('refresh-token-out-of-reach').status).toBe('passed');
    audit.store('b', seal(noise(100), opaque()));
    expect(audit.item('refresh-token-out-of-reach').detail).toContain('localStorage "b"');
  });

  test('a logout is not clean while the entry is there', () => {
    const { audit, access } = withTokens();
    audit.store('vault', seal(access, opaque()));
    audit.logOut();
    expect(audit.item('clean-logout').detail).toContain('"vault"');
    audit.remove('vault');
    expect(audit.item('clean-logout').status).toBe('passed');
    expect(audit.item(IN_MEMORY).status).toBe('not-exercised');
  });

  test('a token from before the audit that came from nowhere', () => {
    const audit = createAudit();
    sweep(audit, { vault: noise(400) });
    audit.get('/me', bearer(jwt()));
    expect(audit.item(IN_MEMORY).detail).toContain('"vault"');
  });

  test('many later versions do not push out the one that is long enough', () => {
    const { audit, access } = loggedIn();
    audit.store('vault', seal(access, opaque()));
    for (let count = 0; count < 100; count++) audit.store('vault', seal('logged out', opaque()));
    expect(audit.item(IN_MEMORY).status).toBe('not-exercised');
    expect(audit.facts.unreadable.length).toBeLessThan(50);
  });

  const pair = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const prose = JSON.stringify(Array.from({ length: 40 }, () => ({ id: randomUUID(), title: 'A note' })));
  const png = Buffer.concat([Buffer.from('\x89PNG\r\n', 'latin1'), randomBytes(900)]).toString('base64');
  test.each([
    ['ids', JSON.stringify([randomUUID(), opaque(), opaque(48), noise(32), noise(48), noise(16, 'hex')])],
    ['hashes', JSON.stringify([noise(20, 'hex'), noise(32, 'hex'), noise(64, 'hex'), `sha512-${noise(64)}`])],
    ['PKCE values', JSON.stringify({ a: opaque(32), b: opaque(96), c: noise(48, 'hex') })],
    ['joined ids', Array.from({ length: 9 }, randomUUID).join('-')],
    ['a path', '/Projects/CustomerPortal/Documents/QuarterlyReports/2031/NorthernRegion'.repeat(4)],
    ['encoded text', btoa(prose)],
    ['gzip', gzipSync(prose).toString('base64')],
    ['lz-string', LZString.compressToBase64(prose)],
    ['a picture', JSON.stringify([png, `data:image/avif;base64,${noise(900)}`])],
    ['a JSON Web Key', JSON.stringify(pair.publicKey.export({ format: 'jwk' }))],
    ['a public key', pair.publicKey.export({ format: 'der', type: 'spki' }).toString('base64')],
    ['a signature', `${jwt({ sub: undefined, htm: 'GET' }, { typ: 'dpop+jwt' })}${opaque(256)}`],
    ['numbers', JSON.stringify(Array.from({ length: 200 }, (_, index) => index))],
  ])('%s, stored just after a short token came, hold nothing back', (_, value) => {
    const { audit } = loggedIn(opaque());
    audit.store('k', value);
    expect(audit.item(IN_MEMORY).status).toBe('passed');
  });

  test('a hash starts no search for keys', () => {
    const { audit } = loggedIn(opaque());
    expect(audit.store('etag', noise(32, 'hex')).keys).toBeUndefined();
    expect(audit.store('data', noise(48, 'hex')).keys).toBe(true);
  });

  test('data that is too old, too late, too short, or not made by script holds nothing back', () => {
    const audit = createAudit();
    const [old, served] = [noise(400), noise(400)];
    audit.store('before', old);
    audit.store('sealed before', seal(old, opaque()));
    loggedIn(jwt(), audit);
    sweep(audit, { before: old, unseen: noise(400) });
    audit.store('short', noise(70));
    audit.get('/feed', { reply: { cursor: served }, cookies: [`state=${noise(400, 'hex')}`] });
    audit.store('cursor', served);
    audit.observe({ type: 'set', surface: 'localStorage', key: 'ad', value: noise(400) }, { origin: OTHER });
    audit.wait(60_000);
    expect(audit.store('late', noise(400)).keys).toBeUndefined();
    expect(audit.item(IN_MEMORY).status).toBe('passed');
  });

  test.each(['the token', 'other data'])(
    '%s under a WebCrypto key that script cannot export holds nothing back',
    (what) => {
      const { audit, access } = loggedIn();
      const bytes = randomBytes(400);
      const value = what === 'the token' ? access : 'some other data';
      audit.observe({ type: 'cipher', head: bytes.toString('base64', 0, 16), reachable: false, value });
      audit.store('k', Buffer.concat([randomBytes(12), bytes]).toString('base64'));
      expect(audit.item(IN_MEMORY).status).toBe('passed');
    },
  );
});
