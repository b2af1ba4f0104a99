import { fixesOf } from '../../core/fixes/fixes.js';
import { ITEMS } from '../../core/report/checklist-items.js';
import type { ChecklistItem, Coverage, Finding, Login, Report, Token } from '../../core/schema/report.js';
import { SURFACE_TABLE } from '../../core/schema/surfaces.js';
import { KIND_NOUNS, SEVERITIES, TOKEN_KINDS, type TokenKind } from '../../core/schema/terms.js';

/** Makes one report of several. A failure or a gap in any of them stays, and a pass needs evidence in one. */

const BEST_LOGIN_FIRST: Login['status'][] = ['seen', 'resumed', 'refused', 'none'];
const MOST_REASONS = 4;
const MOST_TOKENS_OF_A_FINDING = 20;

type Several<Item> = [Item, ...Item[]];

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Several<Item>[] {
  const groups = new Map<string, Several<Item>>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

const distinct = <Item>(items: Item[], keyOf: (item: Item) => string): Item[] =>
  groupBy(items, keyOf).map(([first]) => first);
const rankOf = ({ severity }: Finding): number => SEVERITIES.indexOf(severity);

/** Each audit counts its tokens from 1. */
function withUniqueTokens(reports: Report[]): Report[] {
  let count = 0;
  const counts = new Map<TokenKind, number>();
  return reports.map((report) => {
    const ids = new Map(report.tokens.map(({ id }) => [id, `token-${++count}`]));
    const labels = new Map<string, string>();
    for (const { kind, label } of report.tokens) {
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      labels.set(label, `${KIND_NOUNS[kind]} ${counts.get(kind)}`);
    }
    const anyLabel = new RegExp(`\\b(?:${Object.values(KIND_NOUNS).join('|')}) \\d+\\b`, 'g');
    const relabel = (text: string): string => text.replace(anyLabel, (label) => labels.get(label) ?? label);
    const renumber = <Item extends Finding>(finding: Item): Item => ({
      ...finding,
      tokenIds: finding.tokenIds.flatMap((id) => ids.get(id) ?? []),
    });
    const tokens = report.tokens.map(({ successor = '', ...token }): Token => ({
      ...token,
      id: ids.get(token.id) ?? token.id,
      label: relabel(token.label),
      ...(ids.has(successor) && { successor: ids.get(successor) }),
      trail: token.trail.map((step) => ({ ...step, text: relabel(step.text) })),
    }));
    const activeChecks = report.activeChecks && {
      ...report.activeChecks,
      requests: report.activeChecks.requests.map((request) => ({
        ...request,
        token: relabel(request.token),
      })),
    };
    return {
      ...report,
      tokens,
      activeChecks,
      findings: report.findings.map(renumber),
      accepted: report.accepted.map(renumber),
    };
  });
}

function mergeFinding<Item extends Finding>(same: Several<Item>): Item {
  const [lead] = same.toSorted(
    (a, b) => rankOf(a) - rankOf(b) || Number(!a.frame) - Number(!b.frame),
  ) as Several<Item>;
  const { stack, frame } = lead.frame ? lead : (same.find((each) => each.frame) ?? lead);
  const proven = same.find(({ verified }) => verified);
  const presence = same.map(({ present }) => present);
  return {
    ...lead,
    stack,
    ...(frame && { frame }),
    ...(proven && { verified: true, proof: proven.proof }),
    confidence: same.some(({ confidence }) => confidence === 'confirmed') ? 'confirmed' : 'likely',
    tokenKinds: TOKEN_KINDS.filter((kind) => same.some(({ tokenKinds }) => tokenKinds.includes(kind))),
    tokenIds: same.flatMap(({ tokenIds }) => tokenIds).slice(-MOST_TOKENS_OF_A_FINDING),
    count: same.reduce((sum, { count }) => sum + count, 0),
    present: presence.includes(true) ? true : presence.includes(false) ? false : null,
    firstSeen: Math.min(...same.map(({ firstSeen }) => firstSeen)),
    lastSeen: Math.max(...same.map(({ lastSeen }) => lastSeen)),
  };
}

function mergeFindings<Item extends Finding>(findings: Item[]): Item[] {
  return groupBy(findings, ({ id }) => id)
    .map(mergeFinding)
    .sort((a, b) => rankOf(a) - rankOf(b) || a.firstSeen - b.firstSeen);
}

function mergeCoverage(same: Several<Coverage>): Coverage {
  const gaps = same.filter(({ status }) => status !== 'watched');
  if (gaps.length === 0) return same[0];
  const reasons = [...new Set(gaps.flatMap(({ reason }) => reason ?? []))];
  const more = reasons.length > MOST_REASONS ? ` There are ${reasons.length - MOST_REASONS} more gaps.` : '';
  const share = gaps.length < same.length ? `In ${gaps.length} of ${same.length} audits: ` : '';
  return {
    surface: same[0].surface,
    status: same.every(({ status }) => status === 'unwatched') ? 'unwatched' : 'partial',
    reason: share + reasons.slice(0, MOST_REASONS).join(' ') + more,
  };
}

/** `same` has the audits with a login first. `coverage` is theirs: without a login there was nothing to miss. */
function mergeItem(same: Several<ChecklistItem>, coverage: Coverage[]): ChecklistItem {
  const failed = same.filter(({ status }) => status === 'failed');
  if (failed[0]) {
    const causes = new Set(failed.flatMap(({ detail }) => detail.replace(/\.$/, '').split('; ')));
    const findingIds = [...new Set(failed.flatMap((item) => item.findingIds))];
    return { ...failed[0], detail: `${[...causes].join('; ')}.`, findingIds };
  }
  const passed = same.find(({ status }) => status === 'passed');
  if (!passed) return same[0];
  const surfaces = ITEMS.find(({ id }) => id === passed.id)?.surfaces ?? [];
  const gap = coverage.find(({ surface, status }) => status !== 'watched' && surfaces.includes(surface));
  if (!gap) return passed;
  const detail = `Nothing was found, but "${SURFACE_TABLE[gap.surface].name}" was not fully watched. ${gap.reason}`;
  return { ...passed, status: 'not-exercised', detail };
}

function mergeActiveChecks(reports: Report[]): Report['activeChecks'] {
  const runs = reports.flatMap(({ activeChecks }) => activeChecks ?? []);
  if (!runs[0]) return null;
  const checks = groupBy(
    runs.flatMap((run) => run.checks),
    ({ rule }) => rule,
  ).map(
    (same) =>
      same.find(({ status }) => status === 'failed') ??
      same.find(({ status }) => status === 'passed') ??
      same[0],
  );
  return { budget: runs[0].budget, checks, requests: runs.flatMap(({ requests }) => requests) };
}

export function mergeReports(given: Report[]): Report {
  const loginRank = ({ login }: Report): number => BEST_LOGIN_FIRST.indexOf(login.status);
  const reports = withUniqueTokens(
    given.toSorted((a, b) => loginRank(a) - loginRank(b) || a.startedAt - b.startedAt),
  );
  const [lead] = reports;
  if (!lead) throw new RangeError('There is no report to merge.');
  const all = <Item>(listOf: (report: Report) => Item[]): Item[] => reports.flatMap(listOf);
  const coverageOf = (some: Report[]): Coverage[] =>
    groupBy(
      some.flatMap(({ coverage }) => coverage),
      ({ surface }) => surface,
    ).map(mergeCoverage);

  const findings = mergeFindings(all((report) => report.findings));
  const isOpen = new Set(findings.map(({ id }) => id));
  const accepted = mergeFindings(all((report) => report.accepted).filter(({ id }) => !isOpen.has(id)));
  const wasSeen = new Set([...isOpen, ...accepted.map(({ id }) => id)]);
  const errors = [...new Set(all((report) => report.errors))];
  const stale = all((report) => report.staleBaseline).filter(({ id }) => !wasSeen.has(id));
  // A cookie that was set well in one test and badly in another is shown at its worst.
  const faultsOf = ({ attributes }: Report['cookies'][number]): number =>
    attributes.filter(({ verdict }) => verdict !== 'pass').length;
  const cookies = distinct(
    all((report) => report.cookies).sort(
      (a, b) => Number(!a.setBy) - Number(!b.setBy) || faultsOf(b) - faultsOf(a),
    ),
    ({ origin, name }) => `${origin} ${name}`,
  );
  const sessionCoverage = coverageOf(
    reports.filter(({ login }) => ['seen', 'resumed'].includes(login.status)),
  );
  return {
    ...lead,
    startedAt: Math.min(...reports.map(({ startedAt }) => startedAt)),
    generatedAt: Math.max(...reports.map(({ generatedAt }) => generatedAt)),
    fixes: fixesOf({ findings, cookies }),
    findings,
    accepted,
    staleBaseline: errors.length > 0 ? [] : distinct(stale, ({ id }) => id),
    tokens: all((report) => report.tokens),
    coverage: coverageOf(reports),
    cookies,
    serviceWorkers: distinct(
      all((report) => report.serviceWorkers),
      ({ scriptUrl, scope }) => `${scriptUrl} ${scope}`,
    ),
    checklist: groupBy(
      all((report) => report.checklist),
      ({ id }) => id,
    ).map((same) => mergeItem(same, sessionCoverage)),
    policies: distinct(
      all((report) => report.policies),
      ({ origin }) => origin,
    ),
    activeChecks: mergeActiveChecks(reports),
    errors,
  };
}
