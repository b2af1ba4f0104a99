import { createHash } from 'node:crypto';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import LZString from 'lz-string';
import { describe, expect, test } from 'vitest';
import { unescapeBackslashes } from '../../src/core/decode/text.ts';
import { parseSetCookie, rejectionOf } from '../../src/core/cookies/set-cookie.ts';
import { startsWithDeflateBlock } from '../../src/core/decode/deflate-block.ts';
import { visitLayers } from '../../src/core/decode/layers.ts';
import { decompressLz, RAW } from '../../src/core/decode/lz-string.ts';
import { Matcher } from '../../src/core/tokens/matcher.ts';
import { ENCODINGS } from '../support/encodings.js';
import { APP, createAudit } from '../support/engine.js';
import { jwt, opaque } from '../support/tokens.js';

const RUNS = { seed: Number(process.env.SEED ?? 20261221), numRuns: Number(process.env.RUNS ?? 300) };
const token = fc
  .oneof(
    fc.stringMatching(/^[a-z][a-z2-7]{10}[2-7]$/),
    fc.uuid(),
    fc
      .uint8Array({ minLength: 24, maxLength: 48 })
      .map((bytes) => `r${Buffer.from(bytes).toString('base64')}`),
  )
  .filter((value) => new Set(value).size > 6);
const stack = fc.array(fc.constantFrom(...Object.keys(ENCODINGS)), { maxLength: 4 });
const wrap = (value, names) => names.reduce((text, name) => ENCODINGS[name](text), value);
const stored = (audit) => audit.findings('token-in-local-storage');

describe('properties', () => {
  test('a token is found under any stack of encodings, learned before or after', () => {
    const property = fc.property(token, stack, fc.boolean(), (value, names, isLearnedFirst) => {
      const audit = createAudit();
      if (isLearnedFirst) audit.logIn({ refresh_token: value });
      audit.store('k', wrap(value, names));
      if (!isLearnedFirst) audit.logIn({ refresh_token: value });
      expect(stored(audit)).toMatchObject([
        { location: 'k', tokenKinds: ['refresh'], confidence: 'confirmed' },
      ]);
    });
    fc.assert(property, RUNS);
  });

  test('random data raises nothing', () => {
    const audit = createAudit();
    audit.logIn({ refresh_token: opaque(), access_token: jwt() });
    const data = fc.oneof(
      fc.json(),
      fc.uuid(),
      fc.base64String({ minLength: 12, maxLength: 200 }),
      fc.string({ minLength: 8 }),
    );
    fc.assert(
      fc.property(
        fc.constantFrom('k', 'token', 'id', 'sessionId', 'state'),
        data,
        stack,
        (key, value, names) => {
          audit.store(key, wrap(value, names));
          expect(stored(audit)).toEqual([]);
        },
      ),
      RUNS,
    );
  });

  test('no report holds a token, wherever the page puts it', () => {
    const inName = fc.constantFrom(
      'percent-encoding',
      'base64',
      'base64url at offset 2',
      'hex',
      'a JSON field',
    );
    const property = fc.property(token, fc.array(inName, { maxLength: 2 }), (value, names) => {
      const audit = createAudit();
      const text = wrap(value, names);
      const stack = `Error\n    at ${text} (${APP}/${text}.js?x=${text}:1:2)`;
      audit.observe({ type: 'set', surface: 'localStorage', key: `user ${text}`, value: '1', stack });
      audit.observe({ type: 'broadcast', location: text, value, stack });
      audit.observe({ type: 'put', surface: 'indexedDB', location: `db/${text}`, value: [[text, value]] });
      audit.observe({ type: 'gap', surface: 'url', reason: `Could not read ${text}` });
      audit.exchange(`https://third.example/${encodeURIComponent(text)}/x`, { body: value });
      audit.logIn({ refresh_token: value }, [
        ['set-cookie', `sid=${opaque()}; Path=/${encodeURIComponent(value)}`],
      ]);
      const report = audit.report();
      expect(report.findings.length).toBeGreaterThan(4);
      for (const form of [value, text, encodeURIComponent(text)])
        expect(JSON.stringify(report)).not.toContain(form);
    });
    fc.assert(property, { ...RUNS, numRuns: RUNS.numRuns / 3 });
  });

  test('the decoders and the cookie parser never throw', () => {
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...'%u\\"{}[]=;&eyJ.a0,\n\ud800'.split('')) }),
    );
    const cut = fc
      .tuple(fc.string({ minLength: 8 }), stack, fc.nat(60))
      .map(([value, names, end]) => wrap(value, names).slice(0, end));
    fc.assert(
      fc.property(fc.oneof(text, cut, fc.jsonValue(), fc.uint8Array()), (value) => {
        expect(visitLayers(value, '', { text() {} })).toBeUndefined();
        if (typeof value === 'string') expect(() => rejectionOf(parseSetCookie(value, 0), APP)).not.toThrow();
      }),
      { ...RUNS, numRuns: RUNS.numRuns * 5 },
    );
  });

  test('the bounded lz-string decoder agrees with the library', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary', minLength: 8 }), fc.nat(20), (text, repeats) => {
        const whole = text.repeat(repeats + 1);
        expect(decompressLz(LZString.compress(whole), RAW)).toBe(whole);
      }),
      RUNS,
    );
  });

  test('the check before inflating passes every deflate stream, and almost no id', () => {
    const options = fc.record({
      level: fc.integer({ min: 0, max: 9 }),
      strategy: fc.constantFrom(0, constants.Z_FIXED),
    });
    fc.assert(
      fc.property(
        fc.uint8Array({ minLength: 8, maxLength: 600, size: 'max' }),
        fc.nat(30),
        options,
        (bytes, repeats, chosen) => {
          const data = Buffer.concat(Array(repeats + 1).fill(bytes));
          expect(startsWithDeflateBlock(deflateRawSync(data, chosen))).toBe(true);
        },
      ),
      RUNS,
    );
    const ids = Array.from({ length: 5000 }, (_, index) =>
      createHash('sha256').update(String(index)).digest(),
    );
    expect(ids.filter(startsWithDeflateBlock).length).toBeLessThan(50);
  });

  test('the matcher finds what a plain search finds', () => {
    const word = fc.stringMatching(/^[ab]{8}$/);
    fc.assert(
      fc.property(
        fc.uniqueArray(word, { maxLength: 30 }),
        fc.stringMatching(/^[ab]{0,80}$/),
        (words, text) => {
          const matcher = new Matcher();
          for (const each of words) matcher.add(each, each);
          expect(new Set((matcher.find(text) ?? []).map(({ item }) => item))).toEqual(
            new Set(words.filter((each) => text.includes(each))),
          );
        },
      ),
      RUNS,
    );
  });
});

describe('limits', () => {
  const reasonOf = (audit) =>
    audit.report().coverage.find(({ surface }) => surface === 'localStorage').reason;
  const nest = (times, wrapOnce, value) => Array.from({ length: times }).reduce(wrapOnce, value);

  test.each([
    ['decompressed size', () => gzipSync(Buffer.alloc(40_000_000, 'a')).toString('base64')],
    ['nesting', () => nest(300, (text) => `[${text}]`, '"some long text"')],
    ['encoding depth', () => nest(20, (text) => btoa(text), 'some long text')],
  ])('past the %s limit, coverage names the place', (limit, make) => {
    const audit = createAudit();
    audit.store('big', make());
    expect(reasonOf(audit)).toBe(`A value at big is past the ${limit} limit and was not fully searched.`);
  });

  test('a token beside a value that is past a limit is still found', () => {
    const audit = createAudit();
    const bomb = gzipSync(Buffer.alloc(40_000_000, 'a')).toString('base64');
    audit.store('big', JSON.stringify({ bomb, access: jwt() }));
    expect(stored(audit)).toHaveLength(1);
  });
});

test.each([
  [String.raw`\u0041\x42\n\"\/`, 'AB\n"/'],
  [String.raw`\\n \\\n \\\\u0041`, '\\n \\\n \\\\u0041'],
  [String.raw`\q \\\q \u00`, String.raw`\q \\q \u00`],
])('one layer of backslashes comes off %s', (text, plain) => expect(unescapeBackslashes(text)).toBe(plain));
