import { expect } from 'vitest';
import { startSessionServer } from './session-server.js';
import { thisTest } from './this-test.js';

export const rulesOf = (report) =>
  [...new Set(report.findings.map(({ rule }) => rule))].toSorted((a, b) => a.localeCompare(b));
export const findingsOf = (report, rule) => report.findings.filter((finding) => finding.rule === rule);
export const checklistOf = (report) =>
  Object.fromEntries(report.checklist.map(({ id, status }) => [id, status]));
export const verdictsOf = (report) =>
  Object.fromEntries(report.activeChecks.checks.map(({ rule, status }) => [rule, status]));

/** An audited tab on a new session server, with the steps of a journey. */
export async function openSession(chrome, faults, settings) {
  const server = await startSessionServer(faults);
  const { page, audit, context } = await chrome.audited({ replayWaitSeconds: 0, ...settings });
  await page.goto(server.origin);

  async function logInAndRefresh(times = 1) {
    expect(await page.evaluate('app.logIn()')).toBe(200);
    for (let count = 0; count < times; count++) expect(await page.evaluate('app.refresh()')).toBe(200);
  }

  /** Waits for the audit to notice the logout by itself, and to check it. */
  async function logOut() {
    await page.evaluate('app.logOut()');
    await thisTest()
      .expect.poll(async () => checklistOf(await audit.report())['clean-logout'], { interval: 200 })
      .not.toBe('not-exercised');
  }

  /** Leaves one logged-out session and a live one, which is all that the active checks need. */
  async function fullJourney() {
    await logInAndRefresh(2);
    await logOut();
    await logInAndRefresh();
  }

  /** A second audited tab of the same session. */
  async function openTab() {
    const tab = await context.newPage();
    await audit.addPage(tab);
    await tab.goto(server.origin);
    await tab.evaluate((tokens) => (globalThis.app.tokens = tokens), await page.evaluate('app.tokens'));
    return tab;
  }

  return { server, page, audit, logInAndRefresh, logOut, fullJourney, openTab };
}
