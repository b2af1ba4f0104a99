import { describe, expect, test } from 'vitest';
import { History } from '../../src/core/engine/trace/history.ts';
import { MAX_HISTORY_ENTRIES, MAX_NEW_TOKENS, MAX_PLACES, MAX_TOKENS } from '../../src/core/limits.ts';
import { createAudit } from '../support/engine.js';
import { jwt, opaque } from '../support/tokens.js';

const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const reasonOf = (audit, name) => audit.report().coverage.find(({ surface }) => surface === name).reason;
const log = (audit, value) => audit.observe({ type: 'console', location: 'console.log', value });

describe('a value with thousands of tokens', () => {
  const COUNT = MAX_TOKENS + 500;

  test.each([
    ['JWTs in storage', 'localStorage', (audit) => audit.store('k', many(COUNT, () => jwt()).join(' '))],
    [
      'named values in a URL',
      'url',
      (audit) => audit.exchange(`/x?${many(COUNT, () => `refresh_token=${opaque()}`).join('&')}`),
    ],
    ['a response', 'response', (audit) => audit.logIn(many(COUNT, () => ({ access_token: opaque() })))],
  ])('%s: learning stops at the limit, and coverage says so', (_, surface, flood) => {
    const audit = createAudit();
    flood(audit);
    expect(audit.report().tokens).toHaveLength(MAX_NEW_TOKENS);
    expect(reasonOf(audit, surface)).toContain('is past the token count limit');
  });

  test('still shows a known token that comes last', () => {
    const audit = createAudit();
    const own = opaque();
    audit.logIn({ refresh_token: own });
    audit.store('k', [...many(COUNT, () => jwt()), own].join(' '));
    expect(audit.findings('token-in-local-storage')).toMatchObject([{ tokenKinds: ['access', 'refresh'] }]);
  });

  test('as fields of one object, is not read again for each field', () => {
    const readsOf = (count) => {
      let reads = 0;
      const fields = Object.fromEntries(many(count, (index) => [`n${index}x_token`, opaque()]));
      const audit = createAudit();
      audit.logIn(new Proxy(fields, { ownKeys: (target) => (reads++, Reflect.ownKeys(target)) }));
      expect(audit.report().tokens).toHaveLength(count);
      return reads;
    };
    expect(readsOf(200)).toBe(readsOf(2));
  });

  test('as a key, is redacted throughout', () => {
    const audit = createAudit();
    audit.store(many(MAX_NEW_TOKENS + 50, () => jwt()).join(' '), 'some text');
    expect(audit.findings('token-in-local-storage')[0].location).toMatch(/^(?:\[token\] )+…$/);
  });
});

describe('a full ledger', () => {
  test('keeps the findings of the tokens that it drops, and redacts every mention of them', () => {
    const audit = createAudit();
    const first = opaque();
    const access = opaque();
    audit.logIn({ refresh_token: first, access_token: access });
    audit.store(`kept ${first}`, 'some text');
    audit.exchange(`/logout/${first}/logout`);
    audit.settle();
    audit.observe({ type: 'remove', surface: 'localStorage', time: Date.now() + 60_000 });
    audit.observe({ type: 'gap', surface: 'console', reason: `A value at ${btoa(first)} was skipped.` });
    const stack = `Error\n    at send (https://app.example/${first}/app.js:1:1)`;
    audit.observe({ type: 'broadcast', location: `channel ${first}`, value: { first, access }, stack });
    for (let round = 0; round < 4; round++) audit.logIn(many(900, () => ({ access_token: opaque() })));
    const report = audit.report();
    expect(report.tokens.length).toBeLessThanOrEqual(MAX_TOKENS);
    expect(audit.findings('token-broadcast')).toMatchObject([
      { location: 'channel [token]', tokenKinds: ['access', 'refresh'], tokenIds: [] },
    ]);
    expect(audit.findings('token-survives-logout')).toMatchObject([{ location: 'kept [token]' }]);
    for (const secret of [first, btoa(first)]) expect(JSON.stringify(report)).not.toContain(secret);
    expect(reasonOf(audit, 'localStorage')).toContain('More tokens were seen');
  });

  test('cuts a very long name to what a report shows, with no token left in it', () => {
    const audit = createAudit();
    const first = opaque();
    audit.logIn({ access_token: first });
    audit.store(`${btoa(first)} ${'and so on '.repeat(7000)}`, 'some text');
    const [before] = audit.findings('token-in-local-storage');
    for (let round = 0; round < 4; round++) audit.logIn(many(900, () => ({ access_token: opaque() })));
    expect(audit.findings('token-in-local-storage')).toMatchObject([
      { id: before.id, location: before.location },
    ]);
    expect(before.location).toMatch(/^\[token\] and so on .*…$/);
    for (const { location } of Object.values(audit.facts.exposures))
      expect(location.length).toBeLessThan(5000);
  });

  test("drops recognised tokens before the session's own", () => {
    const audit = createAudit();
    const own = opaque();
    audit.logIn({ refresh_token: own });
    for (let round = 0; round < 5; round++) log(audit, many(900, () => jwt()).join(' '));
    audit.store('note', own);
    expect(reasonOf(audit, 'console')).toContain('More tokens were seen');
    expect(audit.findings('token-in-local-storage')).toMatchObject([
      { confidence: 'confirmed', tokenKinds: ['refresh'] },
    ]);
  });
});

test('past the limit on places, the earlier findings stay and coverage says so', () => {
  const audit = createAudit();
  const token = jwt();
  for (let index = 0; index < MAX_PLACES + 10; index++) audit.store(`key-${index}-of`, token);
  expect(audit.findings('token-in-local-storage')).toHaveLength(MAX_PLACES);
  expect(reasonOf(audit, 'localStorage')).toContain(`more than ${MAX_PLACES} places`);
});

describe('the history', () => {
  test('can be searched from where an earlier search ended, also once it has dropped entries', () => {
    const history = new History();
    const texts = (skipped) => history.holding([{ value: 'needle' }], skipped).map(([{ text }]) => text);
    for (let count = 0; count < MAX_HISTORY_ENTRIES - 1; count++)
      history.add({ sighting: { time: 7 }, text: 'hay' });
    history.add({ sighting: { time: 7 }, text: 'old needle' });
    const searched = history.added;
    history.add({ sighting: { time: 7 }, text: 'new needle' });
    expect(history.forgottenUntil).toBe(7);
    expect(texts(searched)).toEqual(['new needle']);
    expect(texts(0)).toEqual(['old needle', 'new needle']);
  });

  test('makes a header a credential once a response has held its value', () => {
    const audit = createAudit();
    const id = opaque();
    const send = () => audit.exchange('/api', { method: 'GET', headers: { 'x-session-id': id } });
    send();
    expect(audit.report().tokens).toEqual([]);
    audit.exchange('/start', { method: 'GET', reply: { ticket: id } });
    send();
    expect(audit.report().tokens).toMatchObject([{ kind: 'session', confidence: 'confirmed' }]);
  });
});
