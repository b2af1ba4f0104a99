import { describe, expect, test } from 'vitest';
import { ENCODINGS } from '../support/encodings.js';
import { APP, createAudit } from '../support/engine.js';
import { jwt, opaque } from '../support/tokens.js';

const stored = (audit) => audit.findings('token-in-local-storage');
const cut = (text, size) => text.match(new RegExp(`.{1,${size}}`, 'g'));
const encode = (session) => ENCODINGS['base64url behind a prefix'](JSON.stringify(session));

/** Hands the engine the observations as one batch. */
function observeAll(audit, observations) {
  const source = { origin: APP, url: APP, tabId: 1 };
  return audit.take(
    ...observations.map((each) => ({
      type: 'observation',
      observation: { ...each, time: audit.now() },
      source,
    })),
  );
}

const storeAll = (audit, entries) =>
  observeAll(
    audit,
    entries.map(([key, value]) => ({ type: 'set', surface: 'localStorage', key, value })),
  );

test('numbered keys are one finding at their stem, gone once a piece is', () => {
  const audit = createAudit();
  const session = encode({ access_token: jwt(), refresh_token: opaque() });
  storeAll(
    audit,
    cut(session, 100).map((piece, index) => [`sb-auth.${index}`, piece]),
  );
  expect(stored(audit)).toMatchObject([
    { location: 'sb-auth', tokenKinds: ['access', 'refresh'], present: true },
  ]);
  audit.remove('sb-auth.1');
  expect(stored(audit)).toMatchObject([{ present: false }]);
});

test('halves under unrelated keys are found', () => {
  const audit = createAudit();
  const value = opaque();
  audit.logIn({ refresh_token: value });
  audit.store('tail', value.slice(16));
  audit.store('theme', 'dark');
  audit.store('head', value.slice(0, 16));
  expect(stored(audit)).toMatchObject([{ location: 'head + tail' }]);
});

test('numbered keys that are a list stay apart', () => {
  const audit = createAudit();
  const value = opaque();
  audit.logIn({ refresh_token: value });
  storeAll(audit, [
    ['item1', 'hello there'],
    ['item2', `Bearer ${value}`],
  ]);
  expect(stored(audit)).toMatchObject([{ location: 'item2' }]);
});

describe('the report does not depend on when each piece arrives', () => {
  const newSession = () => ({ access_token: jwt({ note: opaque(300) }), refresh_token: opaque() });
  const cookiesOf = (session, size) =>
    cut(encode(session), size).map((piece, index) => ({
      type: 'cookie',
      line: `sb.${index}=${piece}; Path=/`,
    }));
  const oneByOne = (audit, cookies) => cookies.forEach((cookie) => observeAll(audit, [cookie]));
  const ARRIVALS = {
    together: observeAll,
    'one by one': oneByOne,
  };
  // In the access token's payload, in its signature, and after its end.
  const SIZES = [480, 810, 880];

  describe.each(Object.entries(ARRIVALS))('%s', (_name, write) => {
    test.each(SIZES)('cut at %i, for a login that was not seen', (size) => {
      const audit = createAudit();
      write(audit, cookiesOf(newSession(), size));
      expect(audit.lines()).toEqual(['high token-in-readable-cookie sb']);
      expect(audit.report().tokens).toHaveLength(2);
    });

    test.each(SIZES)('cut at %i, an old piece and a new one make no token', (size) => {
      const audit = createAudit();
      for (const session of [newSession(), newSession()]) {
        audit.logIn(session);
        write(audit, cookiesOf(session, size));
        audit.report();
      }
      expect(audit.findings('token-in-readable-cookie')).toMatchObject([{ location: 'sb', present: true }]);
      expect(audit.report().tokens).toHaveLength(4);
    });
  });

  test('a long value under a numbered key asks for one sweep, which finds it with its line', () => {
    const audit = createAudit();
    const value = opaque();
    audit.logIn({ refresh_token: value });
    const entry = ['note1', `${'some text '.repeat(20)}${value}`];
    const write = { type: 'set', surface: 'localStorage', key: entry[0], value: entry[1], stack: 'at save' };
    expect(observeAll(audit, [write]).sweep).toBe('flat');
    expect(
      observeAll(audit, [{ type: 'area', surface: 'localStorage', entries: [entry] }]).sweep,
    ).toBeUndefined();
    expect(Object.values(audit.facts.exposures)).toContainEqual(
      expect.objectContaining({ location: 'note1', action: 'stored', stack: 'at save' }),
    );
  });
});
