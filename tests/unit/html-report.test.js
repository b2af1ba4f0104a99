import { describe, expect, it } from 'vitest';
import { renderHtmlReport } from '../../panel/report/html-report.js';
import { LOGINS } from '../fixtures/format-report.js';
import { awkwardReport, sampleReport } from '../fixtures/panel-report.js';

const attributes = (html, name) =>
  [...html.matchAll(new RegExp(`<[^<>]* ${name}="([^"]*)"`, 'g'))].map((match) => match[1]);

describe('the HTML report', () => {
  it('holds the findings, the checklist and the trails', () => {
    const report = sampleReport();
    const html = renderHtmlReport(report);
    for (const { title } of [...report.findings, ...report.checklist]) expect(html).toContain(title);
    for (const { text } of report.tokens.flatMap((token) => token.trail)) expect(html).toContain(text);
    expect(html).toContain('Goes with the next release');
    expect(html).toContain('14 min left');
  });

  it.each([sampleReport, awkwardReport])('loads nothing, and links only to itself and https', (make) => {
    const html = renderHtmlReport(make());
    const anchors = attributes(html, 'id').map((id) => `#${id}`);
    const targets = [...attributes(html, 'href'), ...attributes(html, 'src')];
    const outside = targets.filter((target) => !anchors.includes(target));
    expect(outside.length).toBeLessThan(targets.length);
    expect(outside.filter((target) => !/^(?:https:|data:image\/svg)/.test(target))).toEqual([]);
    expect(html).not.toMatch(/<script|@import|url\(http/);
  });

  it('keeps markup and terminal escapes as text', () => {
    const html = renderHtmlReport(awkwardReport());
    expect(html).toContain('&lt;img src=x');
    expect(html).toContain('\\u001b[31m\\u202e');
    for (const raw of ['<img src=x', '\u001b', '\u202e']) expect(html).not.toContain(raw);
  });

  it.each([
    ['4 things to change, and 1 smaller one', {}],
    ['This run cannot be trusted', { findings: [], errors: ['The journey threw.'] }],
    ['Not checked: no login was seen', { findings: [], tokens: [], login: LOGINS.none }],
    ['Not checked: the login was refused', { login: LOGINS.refused }],
    ['Nothing to fix in what was watched', { findings: [] }],
    ['Nothing to fix', { findings: [], coverage: [{ surface: 'url', status: 'watched' }] }],
  ])('leads with "%s"', (headline, fields) => {
    expect(renderHtmlReport(sampleReport(fields))).toContain(`class="headline">${headline}<`);
  });

  it('survives a time that no date has', () => {
    expect(renderHtmlReport(sampleReport({ startedAt: 1e300 }))).toContain('unknown time');
  });
});
