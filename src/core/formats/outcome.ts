import type { ActiveCheck, ChecklistItem, Login, SavedReport } from '../schema/report.js';

/** What every format and view says about the login, the checklist and the active checks. */

const NO_TOKEN: Login = {
  status: 'none',
  summary: 'No token was seen.',
  advice: 'Log in while the audit runs.',
};

const NOTHING_TO_CHECK = 'Nobody was logged in, so there was nothing to check.';

/** Reports of earlier releases have no `login`. All that one can show is that it saw no token. */
export function loginOf({
  login,
  tokens,
  findings,
}: Pick<SavedReport, 'login' | 'tokens' | 'findings'>): Login | undefined {
  return login ?? (tokens.length === 0 && findings.length === 0 ? NO_TOKEN : undefined);
}

/** The login, if it was refused or never seen. An audit without a session has passed nothing. */
export function missingLogin(report: Parameters<typeof loginOf>[0]): Login | undefined {
  const login = loginOf(report);
  return login?.status === 'none' || login?.status === 'refused' ? login : undefined;
}

export function describeLogin({ summary, advice }: Login): string {
  return advice ? `${summary} ${advice}` : summary;
}

/** Such as "no login was seen", for a login that `missingLogin` returned. */
export function whyUnchecked({ status }: Login): string {
  return status === 'refused' ? 'the login was refused' : 'no login was seen';
}

export const RESULT_NAMES = {
  passed: 'passed',
  failed: 'failed',
  'not-exercised': 'not tested',
  inconclusive: 'inconclusive',
  'not-applicable': 'does not apply',
};

export type Result = keyof typeof RESULT_NAMES;

/** A checklist item or an active check, as it is shown. */
export interface Check {
  title: string;
  result: Result;
  detail: string;
  findingIds: string[];
}

function toCheck(
  { title, status, applies }: ChecklistItem | ActiveCheck,
  detail: string,
  findingIds: string[],
  report: SavedReport,
): Check {
  if (status === 'passed' && missingLogin(report)) {
    return { title, result: 'not-exercised', detail: NOTHING_TO_CHECK, findingIds };
  }
  return {
    title,
    result: applies === false && status !== 'failed' ? 'not-applicable' : status,
    detail,
    findingIds,
  };
}

export function checklistOf(report: SavedReport): Check[] {
  return report.checklist.map((item) => toCheck(item, item.detail, item.findingIds, report));
}

export function activeChecksOf(report: SavedReport): Check[] {
  const findings = [...report.findings, ...report.accepted];
  return (report.activeChecks?.checks ?? []).map((check) => {
    const raised = findings.filter(({ rule }) => rule === check.rule).map(({ id }) => id);
    return toCheck(check, check.reason, raised, report);
  });
}
