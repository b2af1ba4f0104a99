import { labelsOf, predates, type Exposure, type Facts, type Hit, type TokenRecord } from '../facts.js';
import { partOf } from '../rules/drafts.js';
import { isAppSite, isIssuerSite, issuersOf } from '../rules/parties.js';
import { survivorsOf } from '../rules/survivors.js';
import type { RuleContext } from '../rules/rule.js';
import type { Token, TrailStep } from '../schema/report.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';
import { describeJose, joseOf } from '../tokens/jwt.js';
import { isPaseto } from '../tokens/shapes.js';
import type { Findings } from './findings.js';

type Wording = Pick<TrailStep, 'lane' | 'action' | 'text'>;

function storeOf({ surface, location }: Pick<Exposure, 'surface' | 'location'>): string {
  return `${SURFACE_TABLE[surface].name} "${location}"`;
}

function wordingOf(exposure: Exposure): Wording | undefined {
  const { surface, action, location, worker, peer } = exposure;
  const actor = worker ? `${worker.type} worker` : 'page';
  const own = worker ? 'worker' : 'page';
  if (action === 'stored')
    return {
      lane: 'store',
      action,
      text: `Stored in ${storeOf(exposure)}${worker ? ` by the ${actor}` : ''}`,
    };
  if (action === 'found') return { lane: 'store', action, text: `Found in ${storeOf(exposure)}` };
  if (action === 'read')
    return { lane: 'worker', action, text: `Read from ${storeOf(exposure)} by the ${actor}` };
  switch (surface) {
    case 'response':
      return { lane: own, action: 'received', text: `Received by the ${actor} from ${location}` };
    case 'request':
      return { lane: 'server', action: 'used', text: `Sent to ${location} in ${partOf(exposure)}` };
    case 'broadcastChannel':
      return action === 'sent'
        ? { lane: own, action: 'broadcast', text: `Broadcast on "${location}"` }
        : { lane: own, action: 'received', text: `Received on "${location}" by a ${actor}` };
    case 'postMessage':
      if (peer === undefined || exposure.via === 'self' || exposure.via === 'upward')
        return peer === undefined
          ? undefined
          : { lane: 'page', action: 'posted', text: `Posted to a window of ${peer}` };
      return action === 'sent'
        ? { lane: 'page', action: 'posted', text: `Posted to ${peer === '*' ? 'any origin' : peer}` }
        : { lane: 'other-origin', action: 'received', text: `Received by ${peer} from ${exposure.origin}` };
    case 'console':
      return { lane: own, action: 'exposed', text: `Logged with ${location}` };
    default:
      return {
        lane: own,
        action: 'exposed',
        text: exposure.via === 'state' ? 'Put in a history entry' : `In the address ${location}`,
      };
  }
}

const ENCRYPTION: Record<Hit['protection'], string> = {
  plain: '',
  sealed: ', encrypted with a key that scripts cannot export',
  reachable: ', encrypted with a key that scripts can get',
};

function collectSteps(
  context: RuleContext,
  { all, links }: Findings,
  labels: Map<string, string>,
  redact: (text: string) => string,
): Map<string, TrailStep[]> {
  const { facts } = context;
  const trails = new Map([...labels.keys()].map((id): [string, TrailStep[]] => [id, []]));
  const add = (id: string, time: number, wording: Wording, findingId?: string, count = 1): void => {
    trails.get(id)?.push({ time, ...wording, count, ...(findingId && { findingId }) });
  };
  /** The most severe finding at each location. */
  const findingsOf = (rules: RegExp): Map<string, string> =>
    new Map(
      all
        .filter(({ finding, isListed }) => isListed && rules.test(finding.rule))
        .map(({ finding }): [string, string] => [finding.location, finding.id])
        .reverse(),
    );
  const cookieFindings = findingsOf(/^cookie-/);
  const survivorFindings = findingsOf(/survives-logout/);

  for (const token of Object.values(facts.tokens)) {
    const { id, issuedAt, issuedBy, rotatedAt, successor = '' } = token;
    if (issuedAt !== undefined)
      add(id, issuedAt, { lane: 'server', action: 'issued', text: `Issued by ${issuedBy}` });
    if (rotatedAt === undefined) continue;
    trails.get(id)?.push({
      time: rotatedAt,
      lane: 'server',
      action: 'rotated',
      text: `Replaced by ${labels.get(successor) ?? 'a newer token'}`,
      count: 1,
    });
  }
  for (const { name, httpOnly, rejection, tokenIds, lastSeen } of Object.values(facts.issuedCookies)) {
    if (!httpOnly || rejection) continue;
    const wording = {
      lane: 'store',
      action: 'stored',
      text: `Kept in the HttpOnly cookie "${name}"`,
    } as const;
    for (const id of tokenIds)
      add(id, facts.tokens[id]?.firstSeen ?? lastSeen, wording, cookieFindings.get(redact(name)));
  }
  for (const exposure of Object.values(facts.exposures)) {
    const wording = wordingOf({ ...exposure, location: redact(exposure.location) });
    if (!wording) continue;
    const leavesApp = exposure.surface === 'request' && !isAppSite(context, exposure.peer ?? '');
    for (const [id, hit] of Object.entries(exposure.hits)) {
      const token = facts.tokens[id];
      const isForeign = leavesApp && token && !isIssuerSite(token, exposure.peer ?? '');
      const step = {
        ...wording,
        ...(isForeign && ({ lane: 'other-origin', action: 'sent' } as const)),
        text: wording.text + ENCRYPTION[hit.protection],
      };
      add(id, hit.first, step, hit.protection === 'sealed' ? undefined : links.get(exposure), hit.count);
      if (hit.removedAt !== undefined)
        add(id, hit.removedAt, { lane: 'store', action: 'removed', text: `Gone from ${storeOf(exposure)}` });
    }
  }
  facts.logouts.forEach((logout, index) => {
    const sessionStart = facts.logouts[index - 1]?.time ?? 0;
    for (const token of Object.values(facts.tokens)) {
      if (token.firstSeen < sessionStart || token.successor || !predates(token, logout)) continue;
      add(token.id, logout.time, {
        lane: 'page',
        action: 'logout',
        text: logout.url ? `Logout at ${logout.url}` : 'Logout',
      });
    }
    for (const survivor of survivorsOf(context, logout)) {
      const wording: Wording =
        survivor.surface === 'request'
          ? { lane: 'server', action: 'survived', text: `Still sent to ${survivor.location} after logout` }
          : { lane: 'store', action: 'survived', text: `Still in ${storeOf(survivor)} after logout` };
      add(survivor.tokenId, survivor.time, wording, survivorFindings.get(redact(survivor.location)));
    }
  });
  return trails;
}

function placesByToken(facts: Facts): Map<string, Token['places']> {
  const places = new Map<string, Token['places']>();
  const add = (id: string, { surface, origin, location }: Token['places'][number]): void => {
    const place = { surface, origin, location };
    if (!places.get(id)?.push(place)) places.set(id, [place]);
  };
  for (const holding of Object.values(facts.holdings))
    for (const id of Object.keys(holding.tokens)) add(id, holding);
  for (const { tokenId, httpOnly, origin, name } of Object.values(facts.cookies)) {
    if (tokenId && httpOnly) add(tokenId, { surface: 'cookie', origin, location: name });
  }
  return places;
}

function describeValue(token: TokenRecord): Pick<Token, 'format' | 'issuer' | 'expiresAt' | 'jwt'> {
  const jose = token.kind === 'password' ? undefined : joseOf(token);
  const exp = jose?.claims.exp;
  return {
    format: jose?.format ?? (isPaseto(token.value) ? 'paseto' : 'opaque'),
    issuer: issuersOf(token)[0] ?? null,
    expiresAt: typeof exp === 'number' && Math.abs(exp) < 1e12 ? exp * 1000 : (token.expiresAt ?? null),
    ...(jose && { jwt: describeJose(jose) }),
  };
}

export function describeTokens(
  context: RuleContext,
  findings: Findings,
  redact: (text: string) => string,
): Token[] {
  const { facts } = context;
  const labels = labelsOf(facts);
  const leaked = new Set(findings.all.flatMap(({ finding }) => finding.tokenIds));
  const trails = collectSteps(context, findings, labels, redact);
  const places = placesByToken(facts);
  return [...labels].flatMap(([id, label]): Token[] => {
    const token = facts.tokens[id] as TokenRecord;
    // The probe's clock counts whole milliseconds, so an issue can tie with, or trail, what it caused.
    const order = (step: TrailStep): number => (step.action === 'issued' ? -Infinity : step.time);
    const trail = (trails.get(id) ?? [])
      .filter(({ time }) => time >= facts.clearedAt)
      .sort((a, b) => order(a) - order(b));
    // A password or a CSRF token is no part of the session, and is listed only where it leaked.
    if ((token.kind === 'password' || token.kind === 'csrf') && !leaked.has(id)) return [];
    if (trail.length === 0 && token.firstSeen < facts.clearedAt && !places.has(id)) return [];
    return [
      {
        id,
        label,
        kind: token.kind,
        confidence: token.confirmed ? 'confirmed' : 'likely',
        length: token.kind === 'password' ? 0 : token.value.length,
        reasons: [...(token.reasons ?? []), ...(token.doubt && !token.proof ? [token.doubt] : [])],
        ...(token.proof && { verified: true, proof: token.proof }),
        names: token.names ?? [],
        firstSeen: token.firstSeen,
        ...describeValue(token),
        ...(token.successor && { successor: token.successor }),
        places: places.get(id) ?? [],
        trail,
      },
    ];
  });
}
