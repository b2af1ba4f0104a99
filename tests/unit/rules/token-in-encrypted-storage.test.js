import { expect, test } from 'vitest';
import { noise, seal, searchKeys } from '../../support/ciphers.js';
import { APP, createAudit, SAFE } from '../../support/engine.js';
import { bearer, refresh } from '../../support/logins.js';
import { jwt, opaque } from '../../support/tokens.js';

const RULE = 'token-in-encrypted-storage';
const stack = `    at save (${APP}/app.js:7:3)`;

/** A login in the document "first", which then stores `value`. */
function afterLogin(value = noise(400)) {
  const audit = createAudit();
  const tokens = { access: jwt(), refresh: opaque() };
  const load = (frame, tabId = 1) => audit.observe({ type: 'login-form', shown: false }, { frame, tabId });
  const call = (path, frame, tabId = 1) => audit.observe({ type: 'call', url: APP + path }, { frame, tabId });
  const send = (frame = 'second', tabId = 1) => {
    call('/me', frame, Math.abs(tabId));
    audit.get('/me', { ...bearer(tokens.access), tabId, reply: {} });
  };
  load('first');
  audit.logIn({ access_token: tokens.access, refresh_token: tokens.refresh });
  if (value) audit.observe({ type: 'set', surface: 'localStorage', key: 'vault', value, stack });
  return { audit, tokens, load, call, send };
}

test('an access token that is back after a reload is likely in the unreadable entry', () => {
  const { audit, load, send } = afterLogin();
  audit.store('id', noise(32));
  load('second');
  send();
  expect(audit.findings(RULE)).toMatchObject([
    {
      severity: 'medium',
      confidence: 'likely',
      surface: 'localStorage',
      location: 'vault',
      frame: { line: 7 },
    },
  ]);
  expect(audit.item('access-token-in-memory').status).toBe('failed');
  audit.remove('vault');
  expect(audit.findings(RULE)).toMatchObject([{ present: false }]);
});

test('a refresh token is high, also if the entry is short and was written much later', () => {
  const { audit, tokens, load, call } = afterLogin('');
  audit.wait(60_000);
  audit.store('late', noise(48, 'hex'));
  load('second');
  call('/token', 'second');
  refresh(audit, tokens.refresh);
  expect(audit.findings(RULE)).toMatchObject([{ severity: 'high', location: 'late' }]);
});

test('a new tab counts as a new document', () => {
  const { audit, load, send } = afterLogin();
  load('second', 2);
  send('second', 2);
  expect(audit.findings(RULE)).toHaveLength(1);
});

test('an entry that a key opens is left to the rule of its store', () => {
  const { audit, tokens, load, send } = afterLogin('');
  audit.store('vault', seal(tokens.access));
  load('second');
  send();
  expect(audit.findings(RULE)).toHaveLength(1);
  searchKeys(audit);
  expect(audit.findings(RULE)).toEqual([]);
  expect(audit.findings('token-in-local-storage')).toHaveLength(1);
});

const worker = (type) => ({ worker: { url: `${APP}/worker.js`, type } });

test.each([
  ['a reply gave it again', (audit, access) => audit.get('/session', { reply: { access } })],
  [
    'a header gave it again',
    (audit, access) => audit.get('/s', { reply: {}, replyHeaders: [['x-a', access]] }),
  ],
  ['a reply was not seen', (audit) => audit.get('/session')],
  ['the server wrote a script', (audit) => audit.get('/session?callback=f', { type: 'script' })],
  ['a script has it', (audit, access) => searchKeys(audit, [`start("${access}")`])],
  ['the HTML has it', (audit, access) => audit.navigate('/', { scripts: [`start("${access}")`] })],
  [
    'another tab sent it',
    (audit, value) => audit.observe({ type: 'broadcast-received', location: 'auth', value }),
  ],
  [
    'a window that it opened can hold it',
    (audit) => [1, 2].forEach((tabId) => audit.navigate('/', { tabId })),
  ],
  [
    'a shared worker handed it over',
    (audit, value) => audit.observe({ type: 'post-received', via: 'port', peer: APP, value }),
  ],
  ['a service worker has it', (audit, value) => audit.observe({ type: 'post', value }, worker('service'))],
  ['a store has it in plain', (audit, access) => audit.store('plain', access)],
  [
    'WebCrypto has sealed it',
    (audit, value) => {
      const head = noise(16);
      audit.observe({ type: 'cipher', head, reachable: false, value });
      audit.store('sealed', head);
    },
  ],
  [
    'messages were not all seen',
    (audit) => audit.take({ type: 'gap', surfaces: ['postMessage'], reason: 'x' }),
  ],
])('not raised when %s', (_, happen) => {
  const { audit, tokens, load, send } = afterLogin();
  load('second');
  happen(audit, tokens.access);
  send();
  expect(audit.findings(RULE)).toEqual([]);
});

test('not raised for a page that is back from the back/forward cache', () => {
  const { audit, load, send } = afterLogin();
  load('second');
  send('first');
  expect(audit.findings(RULE)).toEqual([]);
});

test('not raised when a service worker adds the token to the request', () => {
  const { audit, load, send } = afterLogin();
  load('second');
  send('second', -1);
  expect(audit.findings(RULE)).toEqual([]);
});

test('not raised when the entry was gone before the reload, or was written after it', () => {
  const { audit, load, send } = afterLogin();
  audit.remove('vault');
  load('second');
  audit.store('new', noise(400));
  send();
  expect(audit.findings(RULE)).toEqual([]);
});

test('not raised for an HttpOnly cookie, which still passes', () => {
  const audit = createAudit();
  audit.logIn({}, [['set-cookie', `__Host-sid=${opaque()}; ${SAFE}`]]);
  audit.store('vault', noise(400));
  audit.observe({ type: 'call', url: `${APP}/me` }, { frame: 'second' });
  audit.get('/me');
  expect(audit.lines()).toEqual([]);
  expect(audit.item('refresh-token-out-of-reach').status).toBe('passed');
});
