import { CHECKS, REQUEST_BUDGET } from '../active/plan.js';
import { verdictsOf } from '../cookies/verdicts.js';
import type { Engine } from '../engine/engine.js';
import type { Exposure } from '../facts.js';
import { fixesOf } from '../fixes/fixes.js';
import { PlaceIndex } from '../places.js';
import { openTokenIds } from '../rules/drafts.js';
import { RULES } from '../rules/index.js';
import type { Rule, RuleContext } from '../rules/rule.js';
import { REPORT_VERSION, type Cookie, type Report, type ServiceWorkerInfo } from '../schema/report.js';
import type { Settings } from '../schema/settings.js';
import { SURFACES, type Surface } from '../schema/terms.js';
import { withoutQuery } from '../urls.js';
import { hasFetchHandler, isScopeWidened } from '../worker-scripts.js';
import { buildChecklist } from './checklist.js';
import { coverageOf, NO_PAGE, NO_REQUESTS } from './coverage.js';
import { collectFindings, ignoreFor } from './findings.js';
import { describeLogin } from './login.js';
import { Redactor } from './redactor.js';
import type { FrameResolver } from './stacks.js';
import { standingFacts } from './standing.js';
import { describeTokens } from './trails.js';

/** How long one end of a message waits for the other's report. */
export const MESSAGE_SETTLES_MS = 400;

export interface ReportInput {
  engine: Pick<Engine, 'facts' | 'ledger' | 'candidates' | 'scripts'>;
  settings: Settings;
  rules?: readonly Rule[];
  resolve: FrameResolver;
  version: string;
  now: number;
  /** Every sensor has been flushed, so nothing is still on its way. */
  flushed: boolean;
}

function contextOf({ engine, settings, now, flushed }: ReportInput): RuleContext {
  const facts = standingFacts(engine.facts, settings);
  const bySurface = new Map<Surface, Exposure[]>(SURFACES.map((surface) => [surface, []]));
  for (const exposure of Object.values(facts.exposures)) {
    if (openTokenIds(exposure).length > 0) bySurface.get(exposure.surface)?.push(exposure);
  }
  const exposures = new PlaceIndex([...bySurface.values()].flat());
  const holdings = new PlaceIndex(Object.values(facts.holdings));
  return {
    facts,
    settings,
    scripts: engine.scripts,
    token: (id) => facts.tokens[id] ?? facts.forgotten[id],
    exposures: (surface) => bySurface.get(surface) ?? [],
    exposuresAt: (place) => exposures.at(place),
    holdingsAt: (place) => holdings.at(place),
    hasSettled: (time) => flushed || now - time >= MESSAGE_SETTLES_MS,
  };
}

function cookiesOf(context: RuleContext): Cookie[] {
  const { facts } = context;
  const stored = new Set(Object.values(facts.cookies).map(({ issuedAs }) => issuedAs));
  return Object.entries(facts.issuedCookies).map(([key, cookie]) => ({
    name: cookie.name,
    origin: cookie.origin,
    setBy: cookie.setBy,
    tokenKind: context.token(cookie.tokenIds.at(-1) ?? '')?.kind ?? 'session',
    state: stored.has(key) ? 'stored' : cookie.rejection ? 'rejected' : 'removed',
    ...(cookie.rejection && { rejection: `The browser dropped it because ${cookie.rejection}.` }),
    attributes: verdictsOf(cookie),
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
  const { settings, rules = RULES } = input;
  const redactor = new Redactor(input.engine.ledger.values, input.engine.candidates);
  const context = contextOf(input);
  const { facts } = context;
  const findings = collectFindings(rules, context, redactor.withoutTokens, input.resolve);
  const listed = findings.all.flatMap(({ finding, isListed }) =>
    isListed ? { finding, ignore: ignoreFor(finding, settings.ignore, redactor.text) } : [],
  );
  const coverage = coverageOf(facts);
  const login = describeLogin(context);
  const checks = CHECKS.flatMap((rule) => facts.active?.checks[rule] ?? []);
  const report = {
    schemaVersion: REPORT_VERSION,
    tool: { name: 'TokenTrail', version: input.version },
    url: facts.url,
    startedAt: facts.startedAt,
    generatedAt: input.now,
    login,
    findings: listed.flatMap(({ finding, ignore }) => (ignore ? [] : finding)),
    accepted: listed.flatMap(({ finding, ignore }) => (ignore ? { ...finding, reason: ignore.reason } : [])),
    staleBaseline: [],
    tokens: describeTokens(context, findings, redactor.withoutTokens),
    coverage,
    cookies: cookiesOf(context),
    serviceWorkers: serviceWorkersOf(context),
    checklist: buildChecklist({ context, findings, coverage, login }),
    policies: Object.values(facts.policies).filter(({ origin }) => facts.appOrigins.includes(origin)),
    activeChecks: facts.active && {
      budget: REQUEST_BUDGET,
      checks: checks.map(({ rule, title, status, reason, applies }) => ({
        rule,
        title,
        status,
        reason,
        ...(applies === false && { applies }),
      })),
      requests: facts.active.requests,
    },
    errors: [
      ...(input.flushed && facts.frameOrigins.length === 0 ? [NO_PAGE] : []),
      ...(input.flushed && facts.gaps[NO_REQUESTS.key] ? [NO_REQUESTS.reason] : []),
      ...findings.crashed.map(
        ({ id }) => `The rule ${id} failed with an error, so its findings are missing.`,
      ),
    ],
  } satisfies Omit<Report, 'fixes'>;
  return redactor.deep({ ...report, fixes: fixesOf(report) });
}
