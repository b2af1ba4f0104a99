import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { generatedFiles } from '../../scripts/generated-files.mjs';
import {
  baselineToIgnores,
  createBaseline,
  readBaseline,
  serializeBaseline,
  staleEntries,
} from '../../src/core/baseline.ts';
import { readJsonc } from '../../src/core/read-text.ts';
import { loadBaseline, loadConfig } from '../../src/node/config.ts';
import { resolveOptions, withActiveOptions } from '../../src/node/options.ts';
import { finding, report } from '../fixtures/format-report.js';
import { scratch } from '../support/scratch.js';

// These two files are frozen: every later release must still open them.
const CONFIG = 'tests/fixtures/version-1/tokentrail.config.json';
const BASELINE = 'tests/fixtures/version-1/tokentrail.baseline.json';
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('version 1', () => {
  test('of the config opens, with the baseline beside it', async () => {
    expect(await loadConfig(CONFIG)).toMatchObject({ failOn: 'high', baseline: resolve(BASELINE) });
    expect((await resolveOptions({ config: CONFIG })).settings).toEqual({
      rules: { 'token-in-console': 'critical', 'cookie-too-broad': 'off' },
      trustedOrigins: ['https://api.example.com', 'https://*.example.net'],
      tokenEndpoints: ['/session/renew'],
      tokenNames: { 'x-ticket': 'access' },
      notTokens: [],
      ignore: [
        { rule: 'token-in-session-storage', location: 'oidc.user:*', reason: 'Décidé en revue' },
        { id: '0123456789abcdef', reason: 'Moves to a cookie with the new gateway' },
      ],
      debugger: false,
      activeOrigins: ['https://auth.example.com'],
      replayWaitSeconds: 12,
    });
  });

  test('of the baseline opens, and is written back unchanged', async () => {
    const { entries } = await loadBaseline(BASELINE);
    expect(serializeBaseline(createBaseline(entries))).toBe(
      readFileSync(BASELINE, 'utf8').replaceAll('\r', ''),
    );
  });
});

describe.each([CONFIG, BASELINE])('%s reads the same', (file) => {
  const clean = readFileSync(file, 'utf8');
  test.each([
    ['with a BOM', Buffer.from(`\uFEFF${clean}`)],
    ['in UTF-16LE', utf16(`\uFEFF${clean}`)],
    ['in UTF-16BE', utf16(`\uFEFF${clean}`).swap16()],
    ['in UTF-16LE without a mark', utf16(clean)],
    ['in UTF-16BE without a mark', utf16(clean).swap16()],
    ['with CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
    ['with comments and CR', Buffer.from(`// ours\n/* "a": 1 */${clean}`.replaceAll('\n', '\r'))],
    ['with trailing commas', Buffer.from(clean.replace(/(["\d}\]])(\s+[}\]])/g, '$1,$2'))],
  ])('%s', (_name, bytes) => expect(readJsonc(bytes)).toEqual(JSON.parse(clean)));
});

test.each([
  [{ trustedOrigin: [] }, 'unknown key "trustedOrigin". Did you mean "trustedOrigins"?'],
  [
    { rules: { 'token-in-localstorage': 'off' } },
    'rules: unknown rule "token-in-localstorage". Did you mean "token-in-local-storage"?',
  ],
  [{ rules: { 'token-in-url': 'HIHG' } }, 'Did you mean "high"?'],
  [
    { ignore: [{ rule: 'token-brodcast', reason: 'x' }] },
    'ignore[0].rule: "token-brodcast" is not a known value. Did you mean "token-broadcast"?',
  ],
  [
    { ignore: [{ id: 'a', resaon: 'x' }] },
    'ignore[0].reason: missing. ignore[0]: unknown key "resaon". Did you mean "reason"?',
  ],
  [{ ignore: [{ reason: 'x' }] }, 'an ignore needs at least one of'],
  [
    { tokenNames: { ticket: 'acess' } },
    'tokenNames.ticket: "acess" is not a known value (one of access, refresh, id, session, password, link, csrf). Did you mean "access"?',
  ],
  [{ tokenNames: 'ticket' }, 'tokenNames: expected array or object.'],
  [{ trustedOrigins: ['api.example.com'] }, 'trustedOrigins[0]: expected an origin'],
  [{ version: 2, later: true }, 'it has version 2, and this TokenTrail reads up to 1'],
  [{ version: '1' }, 'version: expected 1, not "1".'],
  ['[]', 'expected object, received array'],
  [' \n', 'the file is empty'],
  ['{\n  "debugger": true\n  "rules": {}\n}', 'invalid JSON at line 3, column 3: comma expected'],
  ['{ "rules": {},\n "rules": {} }', 'the key "rules" appears twice, again at line 2'],
  [Buffer.from('{\n"tokenNames": ["clé"] }', 'latin1'), 'line 2 is not valid UTF-8'],
])('a bad config names its mistake: %#', async (content, message) => {
  const file = join(scratch({ 'c.json': content }), 'c.json');
  const error = await loadConfig(file).catch((thrown) => thrown);
  expect(error.message).toContain(`Bad config ${file}: `);
  expect(error.message).toContain(message);
});

test('a keyword may have another letter case, and spaces around it', async () => {
  const written = {
    rules: { ' Token-In-URL': 'OFF' },
    tokenNames: { Ticket: ' Access ' },
    ignore: [{ rule: 'TOKEN-BROADCAST', location: 'LOW', reason: 'High' }],
  };
  const meant = {
    rules: { 'token-in-url': 'off' },
    tokenNames: { Ticket: 'access' },
    ignore: [{ rule: 'token-broadcast', location: 'LOW', reason: 'High' }],
  };
  expect(await loadConfig({ ...written, failOn: ' low ' })).toMatchObject({ ...meant, failOn: 'low' });
  expect((await resolveOptions(written)).settings).toMatchObject(meant);
  await expect(loadConfig({ rules: { 'TOKEN-IN-URL': 'off', 'token-in-url': 'low' } })).rejects.toThrow(
    'unknown rule "TOKEN-IN-URL"',
  );
});

describe('options', () => {
  test('require a login if the config does, unless they say otherwise', async () => {
    const config = { requireLogin: true };
    const resolved = await Promise.all([{}, { config }, { config, requireLogin: false }].map(resolveOptions));
    expect(resolved.map(({ requireLogin }) => requireLogin)).toEqual([false, true, false]);
  });

  test('add to the lists of the config and replace its other values', async () => {
    const config = {
      trustedOrigins: ['https://a.example'],
      debugger: false,
      rules: { 'token-in-url': 'off' },
      replayWaitSeconds: 3,
    };
    const { settings } = await resolveOptions({
      config,
      trustedOrigins: ['https://b.example'],
      rules: { 'token-in-url': 'low' },
      replayWaitSeconds: 0,
    });
    expect(settings).toMatchObject({
      trustedOrigins: ['https://a.example', 'https://b.example'],
      debugger: false,
      rules: { 'token-in-url': 'low' },
      replayWaitSeconds: 0,
    });
  });

  test('are checked', async () => {
    await expect(resolveOptions({ onfinding() {} })).rejects.toThrow('Did you mean "onFinding"?');
    await expect(resolveOptions({ baseline: 'absent.json' })).rejects.toThrow(
      'Cannot read the baseline absent.json: no such file.',
    );
    const { settings } = await resolveOptions({});
    expect(() => withActiveOptions(settings, { origin: [] })).toThrow('Did you mean "origins"?');
  });
});

describe('a baseline', () => {
  const baseline = createBaseline(
    [finding({ id: 'b' }), finding({ id: 'a', reason: 'Planned' }), finding({ id: 'b' })],
    'Old',
  );

  test('is sorted, unique, and accepts by id', () => {
    expect(baselineToIgnores(baseline)).toEqual([
      { id: 'a', reason: 'Planned' },
      { id: 'b', reason: 'Old' },
    ]);
  });

  test('tells which entries match nothing', () => {
    const stale = staleEntries(baseline, report({ accepted: [finding({ id: 'a', reason: 'Planned' })] }));
    expect(stale).toEqual([
      { id: 'b', rule: 'token-in-local-storage', origin: 'http://localhost:3000', location: 'auth' },
    ]);
  });

  test('is not confused with a report', () => {
    expect(() => readBaseline(Buffer.from(JSON.stringify(report())))).toThrow(
      'this is a report, not a baseline',
    );
  });
});

describe('generated files', () => {
  test('are current; if not, run "npm run generate"', async () => {
    for (const [path, content] of Object.entries(await generatedFiles())) {
      expect(readFileSync(path, 'utf8').replaceAll('\r', ''), path).toBe(content);
    }
  });

  test('hold a JSON Schema that judges a config as the CLI does', async () => {
    const isValid = new Ajv({ strict: false }).compile(
      JSON.parse(readFileSync('config.schema.json', 'utf8')),
    );
    const samples = [
      JSON.parse(readFileSync(CONFIG, 'utf8')),
      {},
      { rule: {} },
      { rules: { nope: 'off' } },
      { ignore: [{ reason: 'x' }] },
    ];
    const byCli = await Promise.all(samples.map((sample) => loadConfig(sample).then(Boolean, () => false)));
    expect(byCli).toEqual([true, true, false, false, false]);
    expect(samples.map((sample) => isValid(sample))).toEqual(byCli);
  });
});
