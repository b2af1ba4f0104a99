import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import { keyOf } from '../collections.js';
import type { Exposure, TokenRecord } from '../facts.js';
import { RULES } from '../rules/index.js';
import type { Draft, Rule, RuleContext } from '../rules/rule.js';
import { sdkAdvice } from '../rules/sdk-advice.js';
import type { Finding } from '../schema/report.js';
import type { Ignore } from '../schema/settings.js';
import { SEVERITIES, TOKEN_KINDS, type Severity, type TokenKind } from '../schema/terms.js';
import { joseOf } from '../tokens/jwt.js';
import { matchesGlob, matchesOrigin, withoutLoopbackPorts, withoutQuery } from '../urls.js';
import type { Redactor } from './redactor.js';
import { parseStack, type FrameResolver } from './stacks.js';

const BY_KIND: Record<TokenKind, Severity> = {
  refresh: 'high',
  session: 'high',
  access: 'medium',
  id: 'low',
  password: 'high',
  link: 'high',
  csrf: 'info',
};
const KIND_WORDS: [TokenKind, string][] = [
  ['refresh', 'a refresh token'],
  ['session', 'a session token'],
  ['access', 'an access token'],
  ['id', 'an ID token'],
];
const NEWEST_TOKENS = 20;
const listFormat = new Intl.ListFormat('en-GB');

const rank = (severity: Severity): number => SEVERITIES.indexOf(severity);
const worst = (severities: Severity[]): Severity =>
  severities.reduce((a, b) => (rank(b) < rank(a) ? b : a), 'info');

export interface Findings {
  /** Also those of rules that are off, which the checklist still has to know of. */
  all: Finding[];
  /** The finding that each exposure leads to. */
  links: Map<Exposure, string>;
}

/** Supabase's service_role key passes every row-level rule of the database. */
function isAdminKey(token: TokenRecord): boolean {
  return joseOf(token)?.claims.role === 'service_role';
}

function severityOf(rule: Rule, draft: Draft, tokens: TokenRecord[]): Severity {
  if (rule.group !== 'lifecycle' && tokens.some(isAdminKey)) return 'critical';
  if (draft.severity) return draft.severity;
  return rule.severity === 'by-kind' ? worst(tokens.map(({ kind }) => BY_KIND[kind])) : rule.severity;
}

function merge(
  rule: Rule,
  drafts: Draft[],
  context: RuleContext,
  redact: Redactor,
  resolve: FrameResolver,
): Omit<Finding, 'id'> {
  const tokensOf = (ids: string[]): TokenRecord[] => ids.flatMap((id) => context.token(id) ?? []);
  const rated = drafts.map((draft) => ({
    draft,
    severity: severityOf(rule, draft, tokensOf(draft.tokenIds)),
  }));
  rated.sort(
    (a, b) => rank(a.severity) - rank(b.severity) || Number(!a.draft.stack) - Number(!b.draft.stack),
  );
  const { draft: lead, severity } = rated[0] as (typeof rated)[number];
  const tokens = tokensOf([...new Set(drafts.flatMap(({ tokenIds }) => tokenIds))]).sort(
    (a, b) => a.firstSeen - b.firstSeen,
  );
  const kinds = new Set(tokens.map(({ kind }) => kind));
  const inWords = listFormat.format(KIND_WORDS.filter(([kind]) => kinds.has(kind)).map(([, words]) => words));
  const traced = lead.stack ? lead : (drafts.find(({ stack }) => stack) ?? lead);
  const stack = parseStack(traced.stack, resolve).map((frame) => redact.frame(frame));
  const location = redact.text(lead.location);
  const advice =
    rule.id === 'token-survives-logout' ? undefined : sdkAdvice({ surface: lead.surface, location });
  const override = context.settings.rules[rule.id];
  const isConfirmed =
    (tokens.length === 0 || tokens.some(({ confirmed }) => confirmed)) &&
    !drafts.every(({ inferred }) => inferred);
  const presence = drafts.map(({ present }) => present);
  return {
    rule: rule.id,
    severity: override && override !== 'off' ? override : severity,
    confidence: isConfirmed ? 'confirmed' : 'likely',
    surface: lead.surface,
    origin: redact.text(lead.origin),
    location,
    tokenKinds: TOKEN_KINDS.filter((kind) => kinds.has(kind)),
    tokenIds: tokens
      .filter(({ id }) => context.facts.tokens[id])
      .slice(-NEWEST_TOKENS)
      .map(({ id }) => id),
    title: rule.title,
    summary: redact.text(
      lead.summary(inWords || 'a token').replaceAll(lead.location || location, () => location),
    ),
    why: rule.why,
    fix: advice?.fix ?? rule.fix,
    ...(advice && { sdk: advice.sdk }),
    sources: rule.sources,
    count: Math.max(
      1,
      drafts.reduce((sum, { count }) => sum + count, 0),
    ),
    present: presence.includes(true) ? true : presence.includes(false) ? false : null,
    firstSeen: Math.min(...drafts.map(({ firstSeen }) => firstSeen)),
    lastSeen: Math.max(...drafts.map(({ lastSeen }) => lastSeen)),
    stack,
    ...(stack[0] && { frame: stack.find(({ library }) => !library) ?? stack[0] }),
    ...(traced.worker && { worker: redact.text(withoutQuery(traced.worker)) }),
  };
}

export function collectFindings(context: RuleContext, redact: Redactor, resolve: FrameResolver): Findings {
  const all: Finding[] = [];
  const links = new Map<Exposure, string>();
  const taken = new Map<string, number>();
  for (const rule of RULES) {
    const groups = new Map<string, Draft[]>();
    for (const draft of rule.check(context)) {
      const key = keyOf(draft.origin, redact.text(draft.location), draft.surface);
      if (!groups.get(key)?.push(draft)) groups.set(key, [draft]);
    }
    for (const drafts of groups.values()) {
      const finding = merge(rule, drafts, context, redact, resolve);
      const identity = withoutLoopbackPorts(
        keyOf(rule.id, finding.origin, finding.location, finding.surface),
      );
      // Two loopback servers that differ only in their ports still get an id each.
      const nth = (taken.get(identity) ?? 0) + 1;
      taken.set(identity, nth);
      const id = bytesToHex(sha256(identity)).slice(0, 16) + (nth > 1 ? `-${nth}` : '');
      all.push({ id, ...finding });
      if (context.settings.rules[rule.id] === 'off') continue;
      for (const exposure of drafts.flatMap(({ exposures = [] }) => exposures))
        if (!links.has(exposure)) links.set(exposure, id);
    }
  }
  all.sort((a, b) => rank(a.severity) - rank(b.severity) || a.firstSeen - b.firstSeen);
  return { all, links };
}

export function ignoreFor(finding: Finding, ignores: Ignore[]): Ignore | undefined {
  return ignores.find(
    ({ id, rule, origin, location }) =>
      (id === undefined || id === finding.id) &&
      (rule === undefined || rule === finding.rule) &&
      (origin === undefined || matchesOrigin(origin, finding.origin)) &&
      (location === undefined || matchesGlob(location, finding.location)),
  );
}
