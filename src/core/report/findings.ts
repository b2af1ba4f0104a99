import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import { keyOf } from '../collections.js';
import type { Exposure, TokenRecord } from '../facts.js';
import { fixFor } from '../rules/kind-advice.js';
import type { Draft, Rule, RuleContext } from '../rules/rule.js';
import { sdkAdvice } from '../rules/sdk-advice.js';
import type { ChecklistItem, Finding, StackFrame } from '../schema/report.js';
import type { Ignore } from '../schema/settings.js';
import { KIND_NOUNS, SEVERITIES, TOKEN_KINDS, type Severity, type TokenKind } from '../schema/terms.js';
import { joseOf } from '../tokens/jwt.js';
import { matchesGlob, matchesOrigin, withoutFragment, withoutLoopbackPorts, withoutQuery } from '../urls.js';
import { parseStack, type FrameResolver } from './stacks.js';
import { inWords } from './words.js';

type Redact = (text: string) => string;

const BY_KIND: Record<TokenKind, Severity> = {
  refresh: 'high',
  session: 'high',
  access: 'medium',
  id: 'low',
  password: 'high',
  link: 'medium',
  csrf: 'info',
};
const NEWEST_TOKENS = 20;
/** Parameters that tell one build of a script from another. Any other may be a secret that was never learned. */
const BUILD_QUERY =
  /^\?(?:(?:v|t|ver|version|import|worker_file|type|lang\.\w+|vue)(?:=[\w.-]{0,16})?(?:&|$))+$/;

const rank = (severity: Severity): number => SEVERITIES.indexOf(severity);
const worst = (severities: Severity[]): Severity =>
  severities.reduce((a, b) => (rank(b) < rank(a) ? b : a), 'info');

export interface Findings {
  /** Also those of rules that are off, which are not listed but still fail their checklist items. */
  all: { finding: Finding; fails: readonly ChecklistItem['id'][]; isListed: boolean }[];
  /** The rules that threw. */
  crashed: Rule[];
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

function withoutSecretQuery(frame: StackFrame): StackFrame {
  const url = withoutFragment(frame.url).replace(/\?.*/s, (query) => (BUILD_QUERY.test(query) ? query : ''));
  return { ...frame, url };
}

function merge(
  rule: Rule,
  drafts: Draft[],
  context: RuleContext,
  redact: Redact,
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
  const nouns = Object.entries(KIND_NOUNS).filter(([kind]) => kinds.has(kind as TokenKind));
  const subject = inWords(nouns.map(([, noun]) => `${/^[aI]/.test(noun) ? 'an' : 'a'} ${noun}`));
  const traced = lead.stack ? lead : (drafts.find(({ stack }) => stack) ?? lead);
  const stack = parseStack(traced.stack, resolve).map(withoutSecretQuery);
  const location = redact(lead.location);
  const cookieNames = Object.values(context.facts.issuedCookies).map(({ name }) => name);
  const tokenKinds = TOKEN_KINDS.filter((kind) => kinds.has(kind));
  const advice = sdkAdvice({ rule: rule.id, surface: lead.surface, location, cookieNames, tokenKinds });
  const isConfirmed =
    (tokens.length === 0 || tokens.some(({ confirmed }) => confirmed)) &&
    !drafts.every(({ inferred }) => inferred);
  const proof = tokens.findLast((token) => token.proof)?.proof;
  const presence = drafts.map(({ present }) => present);
  return {
    rule: rule.id,
    severity,
    confidence: isConfirmed ? 'confirmed' : 'likely',
    surface: lead.surface,
    origin: redact(lead.origin),
    location,
    tokenKinds,
    tokenIds: tokens
      .filter(({ id }) => context.facts.tokens[id])
      .slice(-NEWEST_TOKENS)
      .map(({ id }) => id),
    title: rule.title,
    summary: lead.summary(subject || 'a token').replaceAll(lead.location || location, () => location),
    why: rule.why,
    fix: advice?.fix ?? lead.fix ?? fixFor(rule, tokenKinds),
    ...(advice && { sdk: advice.sdk }),
    sources: rule.sources,
    ...(proof && { verified: true, proof }),
    count: Math.max(
      1,
      drafts.reduce((sum, { count }) => sum + count, 0),
    ),
    present: presence.includes(true) ? true : presence.includes(false) ? false : null,
    firstSeen: Math.min(...drafts.map(({ firstSeen }) => firstSeen)),
    lastSeen: Math.max(...drafts.map(({ lastSeen }) => lastSeen)),
    stack,
    ...(stack[0] && { frame: stack.find(({ library }) => !library) ?? stack[0] }),
    ...(traced.worker && { worker: withoutQuery(traced.worker) }),
  };
}

function judge(
  rule: Rule,
  context: RuleContext,
  redact: Redact,
  resolve: FrameResolver,
): [Finding, Draft[]][] {
  const groups = new Map<string, Draft[]>();
  for (const draft of rule.check(context)) {
    const key = keyOf(draft.origin, redact(draft.location), draft.surface);
    if (!groups.get(key)?.push(draft)) groups.set(key, [draft]);
  }
  const taken = new Map<string, number>();
  return [...groups.values()].map((drafts) => {
    const finding = merge(rule, drafts, context, redact, resolve);
    const identity = withoutLoopbackPorts(keyOf(rule.id, finding.origin, finding.location, finding.surface));
    // Two loopback servers that differ only in their ports still get an id each.
    const nth = (taken.get(identity) ?? 0) + 1;
    taken.set(identity, nth);
    return [
      { id: bytesToHex(sha256(identity)).slice(0, 16) + (nth > 1 ? `-${nth}` : ''), ...finding },
      drafts,
    ];
  });
}

/** `redact` takes the tokens out of a location, so that a rotation changes neither a finding nor its id. */
export function collectFindings(
  rules: readonly Rule[],
  context: RuleContext,
  redact: Redact,
  resolve: FrameResolver,
): Findings {
  const { all, links, crashed }: Findings = { all: [], links: new Map(), crashed: [] };
  for (const rule of rules) {
    const setting = context.settings.rules[rule.id];
    try {
      for (const [finding, drafts] of judge(rule, context, redact, resolve)) {
        const fails =
          finding.severity === 'info' || drafts.every(({ isDoubtful }) => isDoubtful)
            ? []
            : (rule.fails ?? []);
        all.push({ finding, fails, isListed: setting !== 'off' });
        if (setting === 'off') continue;
        finding.severity = setting ?? finding.severity;
        for (const exposure of drafts.flatMap(({ exposures = [] }) => exposures))
          if (!links.has(exposure)) links.set(exposure, finding.id);
      }
    } catch {
      crashed.push(rule);
    }
  }
  all.sort(
    ({ finding: a }, { finding: b }) =>
      rank(a.severity) - rank(b.severity) ||
      Number(!a.verified) - Number(!b.verified) ||
      a.firstSeen - b.firstSeen,
  );
  return { all, links, crashed };
}

/** A location matches as it is, or as `show` has the report show it. */
export function ignoreFor(
  finding: Finding,
  ignores: Ignore[],
  show: Redact = (text) => text,
): Ignore | undefined {
  return ignores.find(
    ({ id, rule, origin, location }) =>
      (id === undefined || id === finding.id) &&
      (rule === undefined || rule === finding.rule) &&
      (origin === undefined || matchesOrigin(origin, finding.origin)) &&
      (location === undefined ||
        matchesGlob(location, finding.location) ||
        matchesGlob(location, show(finding.location))),
  );
}
