import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { indexReport } from '../../panel/model/report-index.js';
import { trailsOf } from '../../panel/model/trail-rows.js';
import { readSavedReport } from '../../src/core/saved-report.js';
import { formatReport } from '../../src/node/format-report.js';
import { toHaveNoLeaks } from '../../src/node/matchers.js';
import { FORMATS } from '../../src/node/terms.js';
import { OLD_REPORT_FILE, oldBaseline, oldReport } from '../fixtures/version-1/index.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const old = oldReport();
const ids = old.findings.map(({ id }) => id);

describe('a report of release 0.1.0', () => {
  test('is read with nothing lost and nothing added', () => {
    expect(ids).toHaveLength(22);
    expect(readSavedReport(readFileSync(OLD_REPORT_FILE))).toEqual(old);
  });

  test('gives the panel every finding in a fix, and every step on a trail', () => {
    const index = indexReport(old);
    expect(index.fixes.flatMap(({ findingIds }) => findingIds).sort()).toEqual(ids.toSorted());
    const steps = trailsOf(index).flatMap((trail) => trail.steps.map(({ step }) => step));
    expect(new Set(steps)).toEqual(new Set(old.tokens.flatMap(({ trail }) => trail)));
  });

  test.each(FORMATS)('is whole in %s, and claims no login', async (format) => {
    const output = await formatReport(oldReport(), format, { findings: true });
    const items = [...old.checklist, ...old.activeChecks.checks].map(({ title }) => title.split("'")[0]);
    for (const part of [...ids, ...items]) expect(output).toContain(part);
    expect(output).not.toMatch(
      /undefined|logged in by|was logged in|\*\*Session:|"login":|class="session|Not checked/i,
    );
  });

  test('comes back unchanged as JSON', async () => {
    expect(JSON.parse(await formatReport(oldReport(), 'json'))).toEqual(old);
  });

  test('is judged by the matcher, with no word about a login', () => {
    const warn = vi.spyOn(console, 'warn');
    expect(toHaveNoLeaks(old).message()).toContain('found 14 leaks');
    expect(toHaveNoLeaks({ ...old, findings: [] }, { requireLogin: true }).pass).toBe(true);
    expect(warn).not.toHaveBeenCalled();
    warn.mockRestore();
  });

  test('does not pass if it saw no token', async () => {
    const text = await formatReport({ ...old, findings: [], tokens: [], activeChecks: null }, 'text');
    expect(text).toMatch(/No token was seen[^]*Not checked/);
    expect(text).not.toMatch(/passed/i);
  });

  test('gives the same baseline as it did then', async () => {
    const cwd = scratch();
    const { code } = await runCli(['baseline', '--from', OLD_REPORT_FILE], { cwd });
    expect(code).toBe(0);
    expect(JSON.parse(readFileSync(join(cwd, 'tokentrail.baseline.json'), 'utf8'))).toEqual(oldBaseline());
  });
});
