import { sdkOption } from '../rules/sdk-advice.js';
import type { Cookie, Finding, Fix, SavedReport } from '../schema/report.js';
import { isAtLeast, SEVERITIES } from '../schema/terms.js';
import { describeCookieFix, isAboutSetCookie, localhostNoteOf } from './cookies.js';
import { groupFindings, type Group } from './grouping.js';
import { KINDS_BY_HARM, titleOf } from './titles.js';

/** Rules that say a token got somewhere it should not be. The others say that a safeguard is missing. */
const LEAK =
  /^(?:token-(?:in|sent|posted|broadcast|over)|refresh-token-in-response|cookie-value-exposed|cookie-missing-httponly)/;

const rankOf = ({ severity }: Pick<Finding, 'severity'>): number => SEVERITIES.indexOf(severity);

function compare(a: number[], b: number[]): number {
  return a.map((value, position) => value - (b[position] ?? 0)).find((difference) => difference !== 0) ?? 0;
}

function changeOf(lead: Finding): string | undefined {
  if (lead.rule === 'token-response-cacheable') return 'Cache-Control: no-store';
  if (lead.rule !== 'token-posted-to-any-origin') return sdkOption(lead);
  const receiver = /^https?:\/\/[\w.:[\]-]+$/.test(lead.location)
    ? lead.location
    : '<origin of the receiver>';
  return `postMessage(message, '${receiver}')`;
}

/** Puts first the finding that best says what to change: one with a library's advice. A copied cookie value is last. */
function leadFirst(causes: Finding[]): Finding[] {
  const order = (finding: Finding): number[] => [
    Number(finding.sdk === undefined),
    Number(finding.rule === 'cookie-value-exposed'),
    rankOf(finding),
    Number(!finding.verified),
  ];
  return causes.toSorted((a, b) => compare(order(a), order(b)));
}

/** The fix for several kinds of token includes the fix for each, which need not be said again. */
function distinctAdvice(findings: Finding[]): string[] {
  const all = [...new Set(findings.map(({ fix }) => fix))];
  return all.filter((fix) => !all.some((other) => other !== fix && other.includes(fix)));
}

function describe(
  lead: Finding,
  causes: Finding[],
  cookies: readonly Cookie[],
): Pick<Fix, 'title' | 'advice' | 'change'> {
  if (lead.sdk === undefined && isAboutSetCookie(lead, cookies))
    return describeCookieFix(lead, causes, cookies);
  const change = changeOf(lead);
  // The advice for a replayed token includes rotating it.
  const isCovered = ({ rule }: Finding): boolean =>
    rule === 'refresh-not-rotated' && lead.rule === 'refresh-replay-accepted';
  const advised = causes.filter(
    (each) => !isCovered(each) && !(each.sdk !== undefined && each.sdk === lead.sdk && each !== lead),
  );
  return {
    title: titleOf(lead, causes),
    advice: distinctAdvice(advised),
    ...(change && { change }),
  };
}

function toFix(group: Group, cookies: readonly Cookie[]): { fix: Fix; urgency: number[] } {
  const causes = leadFirst(group.causes);
  const lead = causes[0] as Finding;
  const findings = [...causes, ...group.effects];
  const { severity } = findings.reduce((worst, each) => (rankOf(each) < rankOf(worst) ? each : worst));
  const localhostNote = localhostNoteOf(findings);
  const { title, ...details } = describe(lead, causes, cookies);
  const harm = KINDS_BY_HARM.findIndex((kind) =>
    findings.some(({ tokenKinds }) => tokenKinds.includes(kind)),
  );
  return {
    fix: {
      id: `fix-${lead.id}`,
      title,
      severity,
      findingIds: findings.map(({ id }) => id),
      ...details,
      ...(localhostNote && { localhostNote }),
    },
    // Lower comes first, and each number counts only among equals in those before it.
    urgency: [
      Number(localhostNote !== undefined && !isAtLeast(severity, 'medium')),
      rankOf({ severity }),
      Number(!findings.some(({ verified }) => verified)),
      Number(!findings.some(({ rule }) => LEAK.test(rule))),
      harm < 0 ? KINDS_BY_HARM.length : harm,
      -findings.length,
    ],
  };
}

/** The changes that remove a report's open findings, the most urgent first. Each finding is in exactly one. */
export function fixesOf({ findings, cookies }: Pick<SavedReport, 'findings' | 'cookies'>): Fix[] {
  return groupFindings(findings, cookies)
    .map((group) => toFix(group, cookies))
    .sort((a, b) => compare(a.urgency, b.urgency))
    .map(({ fix }) => fix);
}
