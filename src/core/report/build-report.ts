import { REQUEST_BUDGET } from '../active/plan.js';
import { verdictsOf } from '../cookies/verdicts.js';
import { PlaceIndex } from '../engine/places.js';
import type { Exposure, Facts, TokenRecord } from '../facts.js';
import { openTokenIds } from '../rules/drafts.js';
import type { RuleContext } from '../rules/rule.js';
import { hasFetchHandler, isScopeWidened } from '../rules/worker-scripts.js';
import {
  REPORT_VERSION,
  type Cookie,
  type Coverage,
  type Finding,
  type Report,
  type ServiceWorkerInfo,
} from '../schema/report.js';
import type { Settings } from '../schema/settings.js';
import { SURFACES, type Surface } from '../schema/terms.js';
import type { Matcher } from '../tokens/matcher.js';
import { withoutQuery } from '../urls.js';
import { buildChecklist } from './checklist.js';
import { collectFindings, ignoreFor } from './findings.js';
import { Redactor } from './redactor.js';
import type { FrameResolver } from './stacks.js';
import { describeTokens } from './trails.js';

/** How long one end of a message waits for the other's report. */
export const MESSAGE_SETTLES_MS = 400;

const NO_PAGE =
  'No page was watched: the tab showed no http or https document that the extension may run in.';
const MOST_REASONS = 4;

export interface ReportInput {
  facts: Facts;
  settings: Settings;
  tokens: Matcher<TokenRecord>;
  scripts: ReadonlyMap<string, string>;
  resolve: FrameResolver;
  version: string;
  now: number;
  /** Every sensor has been flushed, so nothing is still on its way. */
  flushed: boolean;
}

function contextOf({ facts, settings, scripts, now, flushed }: ReportInput): RuleContext {
  const bySurface = new Map<Surface, Exposure[]>(SURFACES.map((surface) => [surface, []]));
  for (const exposure of Object.values(facts.exposures)) {
    if (openTokenIds(exposure).length > 0) bySurface.get(exposure.surface)?.push(exposure);
  }
  const exposures = new PlaceIndex([...bySurface.values()].flat());
  const holdings = new PlaceIndex(Object.values(facts.holdings));
  return {
    facts,
    settings,
    scripts,
    token: (id) => facts.tokens[id] ?? facts.forgotten[id],
    exposures: (surface) => bySurface.get(surface) ?? [],
    exposuresAt: (place) => exposures.at(place),
    holdingsAt: (place) => holdings.at(place),
    hasSettled: (time) => flushed || now - time >= MESSAGE_SETTLES_MS,
  };
}

function coverageOf(facts: Facts, redact: Redactor): Coverage[] {
  return SURFACES.map((surface): Coverage => {
    if (facts.frameOrigins.length === 0) return { surface, status: 'unwatched', reason: NO_PAGE };
    const reasons = [
      ...new Set(
        Object.values(facts.gaps)
          .filter(({ surfaces }) => surfaces.includes(surface))
          .map(({ reason }) => redact.text(reason)),
      ),
    ];
    if (reasons.length === 0) return { surface, status: 'watched' };
    const more =
      reasons.length > MOST_REASONS ? ` There are ${reasons.length - MOST_REASONS} more gaps.` : '';
    return { surface, status: 'partial', reason: reasons.slice(0, MOST_REASONS).join(' ') + more };
  });
}

function cookiesOf(context: RuleContext, redact: Redactor): Cookie[] {
  const { facts } = context;
  const stored = new Set(Object.values(facts.cookies).map(({ issuedAs }) => issuedAs));
  return Object.entries(facts.issuedCookies).map(([key, cookie]) => ({
    ...redact.deep({ name: cookie.name, origin: cookie.origin, setBy: cookie.setBy }),
    tokenKind: context.token(cookie.tokenIds.at(-1) ?? '')?.kind ?? 'session',
    state: stored.has(key) ? 'stored' : cookie.rejection ? 'rejected' : 'removed',
    ...(cookie.rejection && {
      rejection: redact.text(`The browser dropped it because ${cookie.rejection}.`),
    }),
    attributes: verdictsOf(cookie).map((each) => ({
      ...each,
      value: redact.text(each.value),
      note: redact.text(each.note),
    })),
  }));
}

function serviceWorkersOf({ facts, scripts }: RuleContext): ServiceWorkerInfo[] {
  return Object.values(facts.serviceWorkers).map((worker) => ({
    scriptUrl: withoutQuery(worker.url),
    scope: worker.scope ?? 'unknown',
    state: worker.state,
    imports: worker.imports.map(withoutQuery),
    hasFetchHandler: hasFetchHandler(worker, scripts),
    scopeWidened: isScopeWidened(worker),
    controlledPages: worker.controlledPages,
    watchedInside: worker.watchedInside,
  }));
}

/** The one way out of an audit's facts. Nothing that it returns holds a raw token. */
export function buildReport(input: ReportInput): Report {
  const { facts, settings } = input;
  const redact = new Redactor(input.tokens);
  const context = contextOf(input);
  const found = collectFindings(context, redact, input.resolve);
  const isListed = ({ rule }: Finding): boolean => settings.rules[rule] !== 'off';
  const judged = found.all
    .filter(isListed)
    .map((finding) => ({ finding, ignore: ignoreFor(finding, settings.ignore) }));
  const coverage = coverageOf(facts, redact);
  const policies = Object.values(facts.policies).filter(({ origin }) => facts.appOrigins.includes(origin));
  return {
    schemaVersion: REPORT_VERSION,
    tool: { name: 'TokenTrail', version: input.version },
    url: redact.text(facts.url),
    startedAt: facts.startedAt,
    generatedAt: input.now,
    findings: judged.flatMap(({ finding, ignore }) => (ignore ? [] : finding)),
    accepted: judged.flatMap(({ finding, ignore }) =>
      ignore ? { ...finding, reason: redact.text(ignore.reason) } : [],
    ),
    staleBaseline: [],
    tokens: describeTokens(context, found, redact),
    coverage,
    cookies: cookiesOf(context, redact),
    serviceWorkers: redact.deep(serviceWorkersOf(context)),
    checklist: buildChecklist(facts, found.all, coverage, isListed).map((item) => ({
      ...item,
      detail: redact.text(item.detail),
    })),
    policies: redact.deep(policies),
    activeChecks: facts.active && {
      budget: REQUEST_BUDGET,
      checks: facts.active.checks.map(({ rule, title, status, reason }) => ({
        rule,
        title,
        status,
        reason: redact.text(reason),
      })),
      requests: redact.deep(facts.active.requests),
    },
    errors: input.flushed && facts.frameOrigins.length === 0 ? [NO_PAGE] : [],
  };
}
