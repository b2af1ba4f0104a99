import { createRequire } from 'node:module';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { marked } from 'marked';
import picocolors from 'picocolors';
import { describe, expect, test } from 'vitest';
import { renderJson } from '../../src/core/formats/json.ts';
import { renderJunit } from '../../src/core/formats/junit.ts';
import { findingToMarkdown, renderMarkdown } from '../../src/core/formats/markdown.ts';
import { renderSarif } from '../../src/core/formats/sarif.ts';
import { renderText, verdictOf, wrap } from '../../src/core/formats/text.ts';
import { RULES } from '../../src/core/rules/index.ts';
import { formatReport } from '../../src/node/format-report.ts';
import { FORMATS } from '../../src/node/terms.ts';
import {
  cookie,
  finding,
  frame,
  LOGINS,
  report,
  reportFilledWith,
  token,
} from '../fixtures/format-report.js';

const HOSTILE = [
  '<img src=x onerror=alert(1)></td><script>alert("1")</script>',
  "a | b \\| c `code` ``` **bold** _it_ ~~gone~~ $x$ &amp; ]]> 'q'",
  '[click](https://evil.example/) ![i](https://evil.example/i.png) www.evil.example me@evil.example {0}',
  '\u001b[2J\u001b]8;;https://evil.example\u0007\u009b31m\u202e\0\uffff',
  'first\n# heading\r\n- item\n::error::command',
  '`',
  ' ::error::command',
  '\\',
  '\ud800',
];
const PIECES = [
  ...'<>&"\'`|\\*_[]()!#~$:@{} \n\t\u001b'.split(''),
  'a',
  'www.',
  'https://',
  '```',
  '<!--',
  '.com',
];
const anyText = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 12 })
  .map((parts) => `x${parts.join('')}x`);
const seeded = { seed: 5, numRuns: 150 };

const schema = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
const isSarif = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

function sarifRun(input, options) {
  const log = JSON.parse(renderSarif(input, { rules: RULES, ...options }));
  isSarif(log);
  expect(isSarif.errors).toBeNull();
  return log.runs[0];
}

function junit(input, failOn = 'medium') {
  const text = renderJunit(input, failOn);
  expect(XMLValidator.validate(text)).toBe(true);
  const isArray = (name) => ['testsuite', 'testcase'].includes(name);
  return new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', isArray }).parse(text).testsuites;
}

const htmlOf = (input) => marked.parse(renderMarkdown(input)).replaceAll('<!---->', '');
const tagsOf = (input) => htmlOf(input).match(/<[^>]*>/g);
const item = (fields) => ({
  id: 'rotation',
  title: 'Rotation',
  status: 'not-exercised',
  detail: 'No refresh.',
  findingIds: [],
  ...fields,
});
const mixed = report({
  findings: [
    finding(),
    finding({ id: 'f2', location: 'copy' }),
    finding({ id: 'f3', severity: 'low', location: 'idt', tokenKinds: ['id'], frame: undefined }),
  ],
  accepted: [finding({ id: 'f4', location: 'old', reason: 'Planned' })],
});

describe('text from a page', () => {
  test.each(FORMATS)('holds no control character in %s', async (format) => {
    for (const text of HOSTILE) {
      const output = await formatReport(reportFilledWith(text), format, { findings: true });
      expect(output.replace(/[\n\t]/g, '').match(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu)).toBeNull();
      if (format !== 'html') expect(output).not.toMatch(/^\s*(?:::|# heading)/m);
    }
  });

  test('adds no element to rendered Markdown', () => {
    const plain = tagsOf(reportFilledWith('plain'));
    const check = (text) => {
      expect(tagsOf(reportFilledWith(text))).toEqual(plain);
    };
    HOSTILE.forEach(check);
    fc.assert(fc.property(anyText, check), seeded);
  });

  test('reads the same in rendered Markdown', () => {
    const html = htmlOf(reportFilledWith('a|b <i> `c` *d* https://e.example/@f'));
    expect(html).toContain('<td>a|b &lt;i&gt; `c` *d* https://e.example/@f</td>');
    expect(html).toContain('<code>a|b &lt;i&gt; `c` *d* https://e.example/@f</code>');
  });

  test('leaves JSON, SARIF and JUnit valid, and survives in them', () => {
    const check = (text) => {
      const input = reportFilledWith(text);
      expect(JSON.parse(renderJson(input))).toEqual(input);
      expect(sarifRun(input).results[0].properties.location).toBe(text);
      expect(junit(input).tests).toBe('10');
    };
    HOSTILE.forEach(check);
    fc.assert(fc.property(anyText, check), seeded);
    expect(junit(reportFilledWith(HOSTILE[0])).testsuite[1].testcase[0].failure.message).toBe(HOSTILE[0]);
  });

  test('makes no link or placeholder in a SARIF message', () => {
    const [{ message }] = sarifRun(report({ findings: [finding({ summary: '[a](1) {0}' })] })).results;
    expect(message.text.split('\n')[0]).toBe('\\[a\\](1) {{0}}');
  });
});

describe('text', () => {
  test('leads with what to fix, and gives a shared fix once', () => {
    expect(renderText(mixed, { failOn: 'medium' })).toBe(
      [
        'TokenTrail http://localhost:3000/ (0 tokens followed)',
        'Logged in by POST /login. The session is the cookie sid.',
        '',
        '1 thing to change, and 1 smaller one',
        '',
        '1. HIGH Take the refresh token out of localStorage [token-in-local-storage]',
        '  localStorage auth (refresh token, confirmed, still there)',
        '    at save (webpack://shop/./src/auth.ts:12:5)',
        '  localStorage copy (refresh token, confirmed, still there)',
        '    at save (webpack://shop/./src/auth.ts:12:5)',
        '  Seen: A refresh token was stored.',
        '  Fix: Use an HttpOnly cookie.',
        '',
        '2. LOW Take the ID token out of localStorage [token-in-local-storage]',
        '  localStorage idt',
        '',
        'Failed: 2 at or above medium. 3 findings: 2 high, 1 low. 1 accepted.',
        '',
      ].join('\n'),
    );
  });

  test('is coloured only with a palette', () => {
    expect(renderText(mixed, { failOn: 'low', palette: picocolors.createColors(true) })).toContain(
      '\u001b[31mHIGH',
    );
  });

  test('gives a low fix in full if it fails a checklist item', () => {
    const findings = [finding({ severity: 'low' })];
    const textOf = (checklist) => renderText(report({ findings, checklist }), { failOn: 'medium' });
    expect(textOf([])).not.toContain('Fix:');
    expect(textOf([item({ status: 'failed', findingIds: ['f1'] })])).toContain(
      'Fix: Use an HttpOnly cookie.',
    );
  });

  test('is green only after a login', () => {
    const palette = picocolors.createColors(true);
    const textOf = (login) => renderText(report({ login }), { failOn: 'medium', palette });
    expect(textOf(LOGINS.seen)).toContain('\u001b[32mPassed');
    expect(textOf(LOGINS.none)).not.toContain('\u001b[32m');
    expect(verdictOf(report({ login: LOGINS.refused }), 'medium')).toBe(
      'Not checked: the login was refused. The server answered 401. Check the password.',
    );
  });

  test('never calls a broken run passed', () => {
    expect(renderText(report({ errors: ['The tab crashed.'] }), { failOn: 'medium' })).toMatch(
      /Error: The tab crashed\.\n.*\n\nIncomplete/,
    );
  });

  test('wraps at spaces, but not before a CI command', () => {
    expect(wrap('one two ::error::x three', 8, '  ')).toEqual(['  one', '  two ::error::x', '  three']);
  });
});

describe('every format', () => {
  const SHOWN = FORMATS.filter((format) => format !== 'json');
  /** The words of a report, whatever its format did to them. */
  const wordsOf = async (input, format) =>
    (await formatReport(input, format)).replace(/<style>[^]*<\/style>|\\/g, '').replace(/\s+/g, ' ');

  test.each(
    SHOWN.flatMap((format) => [
      [format, 'none'],
      [format, 'refused'],
    ]),
  )('%s passes nothing when the login is %s', async (format, status) => {
    const login = LOGINS[status];
    const words = await wordsOf(report({ login, checklist: [item({ status: 'passed' })] }), format);
    expect(words).toContain(`${login.summary} ${login.advice}`);
    expect(words).not.toMatch(
      /\bpassed"|>Passed|Passed:|\| passed| passed Rot|tone-pass|Nothing to fix|No findings/,
    );
  });

  test.each(SHOWN)(
    '%s says how the session works, why a token is one, and what was proved',
    async (format) => {
      const input = report({
        findings: [finding({ verified: true, proof: 'It opened GET /api/me.' })],
        tokens: [token({ reasons: ['The login handed it out.'], proof: 'It got new tokens.' })],
        checklist: [item({ status: 'passed', detail: 'Two refreshes gave new tokens.' })],
      });
      const words = await wordsOf(input, format);
      for (const part of [
        LOGINS.seen.summary,
        'The login handed it out.',
        'It opened GET /api/me.',
        'It got new tokens.',
        'Two refreshes gave new tokens.',
      ])
        expect(words).toContain(part);
    },
  );

  test.each(['text', 'markdown', 'html', 'junit'])('%s says what does not apply', async (format) => {
    const check = {
      rule: 'refresh-race',
      title: 'Replay',
      status: 'inconclusive',
      reason: 'No refresh.',
      applies: false,
    };
    const input = report({
      checklist: [item({ applies: false })],
      activeChecks: { budget: 1, checks: [check], requests: [] },
    });
    const words = await wordsOf(input, format);
    expect(words.match(/does not apply/gi).length).toBeGreaterThanOrEqual(2);
    expect(words).not.toMatch(/not tested|inconclusive/i);
  });

  test.each(SHOWN)("%s blames a cookie on the response, not on the client's call", async (format) => {
    const bare = finding({ rule: 'cookie-missing-httponly', surface: 'cookie', location: 'sid', stack: [] });
    const words = await wordsOf(report({ findings: [bare], cookies: [cookie()] }), format);
    expect(words).toMatch(/the response of (?:<code>|`)?http:\/\/localhost:3000\/login/);
    expect(words).not.toContain('auth.ts');
  });

  test.each(SHOWN)('%s words a password and a new surface well', async (format) => {
    const leak = finding({ surface: 'globals', location: 'window.user', tokenKinds: ['password', 'link'] });
    const tokens = [token({ kind: 'password', label: 'password 1', length: 0 })];
    const words = await wordsOf(report({ findings: [leak], tokens }), format);
    expect(words).toMatch(/Global variables.{1,8}window\.user/);
    expect(words).not.toMatch(/(?:password|link) token|\d characters/i);
  });

  test.each(['text', 'markdown', 'html'])(
    '%s has the session, then the fixes, then the findings',
    async (format) => {
      const output = await formatReport(mixed, format, { findings: true });
      const parts = [
        LOGINS.seen.summary,
        'Take the refresh token out of localStorage',
        'Token in localStorage',
      ];
      const positions = parts.map((part) => output.indexOf(part));
      expect(positions).not.toContain(-1);
      expect(positions).toEqual(positions.toSorted((a, b) => a - b));
      expect(output).not.toBe(await formatReport(mixed, format));
    },
  );
});

describe('SARIF', () => {
  test('is checked by a schema that can fail', () => {
    expect(isSarif({ version: '2.1.0', runs: [{ tool: {} }] })).toBe(false);
  });

  test('has what code scanning needs', () => {
    const { results, tool } = sarifRun(mixed, { locate: (segments) => `web/${segments.join('/')}` });
    expect(results.map((result) => result.partialFingerprints.primaryLocationLineHash)).toEqual([
      'f1',
      'f2',
      'f3',
    ]);
    expect(results.map((result) => result.level)).toEqual(['error', 'error', 'note']);
    expect(results[0].locations[0].physicalLocation).toMatchObject({
      artifactLocation: { uri: 'web/src/auth.ts' },
      region: { startLine: 12, startColumn: 5 },
    });
    expect(tool.driver.rules[results[0].ruleIndex]).toMatchObject({
      id: 'token-in-local-storage',
      properties: { 'security-severity': '8.0' },
    });
    for (const rule of tool.driver.rules) {
      expect(rule.help.text).toContain('Fix: ');
      expect(rule.fullDescription.text.length).toBeLessThanOrEqual(1024);
      expect(Number(rule.properties['security-severity'])).toBeGreaterThan(0);
    }
  });

  test.each([
    [undefined, 'localhost'],
    [frame({ url: 'http://localhost:4173/my%20app/a.js?v=3' }), 'localhost/my%20app/a.js'],
    [frame({ url: 'blob:https://app.example/1-2' }), 'app.example/1-2'],
    [frame({ url: 'C:\\app\\..\\a.js' }), 'C%3A/app/a.js'],
    [frame({ url: '', line: 0, column: 0 }), 'page'],
  ])('gives every result a relative location: %#', (place, uri) => {
    const { results } = sarifRun(report({ findings: [finding({ frame: place, stack: [] })] }));
    expect(results[0].locations[0].physicalLocation.artifactLocation.uri).toBe(uri);
  });

  test('marks a broken run', () => {
    expect(sarifRun(report({ errors: ['Lost.'] })).invocations[0].executionSuccessful).toBe(false);
    expect(sarifRun(report()).invocations[0].executionSuccessful).toBe(true);
  });
});

describe('JUnit', () => {
  test.each([
    ['critical', '0'],
    ['medium', '2'],
    ['low', '3'],
  ])('fails as --fail-on %s does', (failOn, failures) => {
    expect(junit(mixed, failOn)).toMatchObject({ failures, errors: '0', time: '2.500' });
  });

  test('has no passing case without a login', () => {
    const { tests, skipped } = junit(report({ login: LOGINS.none, checklist: [item({ status: 'passed' })] }));
    expect([tests, skipped]).toEqual(['4', '4']);
  });

  test('has an error for a broken run, and skips what was not watched', () => {
    const coverage = [{ surface: 'cookie', status: 'unwatched', reason: 'Blocked.' }];
    expect(junit(report({ errors: ['Lost.'], coverage }))).toMatchObject({
      tests: '3',
      errors: '1',
      skipped: '1',
    });
  });
});

test('a finding as Markdown holds what a ticket needs', () => {
  const text = findingToMarkdown(finding(), []);
  for (const part of [
    '### HIGH: Token in localStorage',
    '`auth`',
    'src/auth.ts:12:5',
    'HttpOnly',
    '[CWE-922](https://example.com/922)',
  ]) {
    expect(text).toContain(part);
  }
});

test('an unknown format is refused by name', async () => {
  await expect(formatReport(mixed, 'pdf')).rejects.toThrow('Unknown format "pdf"');
});
