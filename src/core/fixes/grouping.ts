import { sdkOption } from '../rules/sdk-advice.js';
import type { Cookie, Finding } from '../schema/report.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';
import { originOf, withoutQuery } from '../urls.js';
import { cookieOf, isAboutSetCookie, withoutChunkNumber } from './cookies.js';

/** Rules about a token that something else has stored. Taking it out of that store removes them too. */
const AFTER_STORING = new Set([
  'token-survives-logout',
  'service-worker-reads-token',
  'service-worker-can-reach-token',
]);

/** Rules that one change on the server settles together. */
const SERVER_CHANGES: Record<string, string> = {
  'refresh-not-rotated': 'rotation',
  'refresh-replay-accepted': 'rotation',
  'refresh-replay-keeps-session': 'rotation',
  'refresh-valid-after-logout': 'revocation',
  'session-valid-after-logout': 'revocation',
};

/** Rules that are about how a whole server or worker behaves. Their stack shows only who called it. */
const ORIGIN_WIDE =
  /^(?:refresh-|session-|cors-|access-token-|token-response-|service-worker-(?:scope|controls))/;

export interface Group {
  /** What has to change. */
  causes: Finding[];
  /** What goes away once the causes do. */
  effects: Finding[];
}

const isStored = (finding: Finding, cookies: readonly Cookie[]): boolean =>
  finding.rule.startsWith('token-in-') &&
  SURFACE_TABLE[finding.surface].keeps &&
  // HttpOnly hides a cookie from script, and still leaves it there after a logout.
  !isAboutSetCookie(finding, cookies);

/** A worker's findings name the store without saying which kind it is. */
function placeKey({ surface, origin, location }: Finding): string {
  const kind = ['indexedDB', 'cacheStorage', 'serviceWorker'].includes(surface) ? 'shared' : surface;
  return `place ${kind} ${origin} ${surface === 'cookie' ? withoutChunkNumber(location) : location}`;
}

function lineKeys({ frame, rule }: Finding): string[] {
  if (!frame) return [];
  // Without a source map, one line can be a whole minified bundle.
  const { original, url, line, column } = frame;
  const position = original ? `${original.url}:${original.line}` : `${url}:${line}:${column}`;
  return [frame.library ? `line ${position} ${rule}` : `line ${position}`];
}

const addressKey = ({ location }: Finding): string =>
  `address ${withoutQuery(location).replace(/^ws/, 'http')}`;

/** Each key names a change that removes the finding. Findings that share a key are one fix. */
function changeKeys(finding: Finding, cookies: readonly Cookie[]): string[] {
  const { rule, origin, location, sdk } = finding;
  // Several places of one library often go back to one option.
  const library = sdk === undefined ? [] : [`library ${sdk} ${origin} ${sdkOption(finding) ?? finding.fix}`];
  if (isAboutSetCookie(finding, cookies)) {
    return [
      ...library,
      `cookie ${cookieOf(finding, cookies)?.origin ?? origin} ${withoutChunkNumber(location)}`,
    ];
  }
  if (sdk !== undefined) return [...library, placeKey(finding)];
  if (ORIGIN_WIDE.test(rule)) return [`server ${SERVER_CHANGES[rule] ?? rule} ${origin}`];
  switch (rule) {
    case 'token-survives-logout':
      return [`logout ${origin}`];
    case 'token-over-plaintext':
      return [`tls ${originOf(location)}`];
    case 'token-sent-to-third-party':
      return [addressKey(finding), `recipient ${originOf(location)}`];
    case 'token-in-url':
      return [addressKey(finding), ...lineKeys(finding)];
    case 'cookie-value-exposed':
      return [`copy ${origin} ${location}`, ...lineKeys(finding)];
    default:
      return [placeKey(finding), ...lineKeys(finding)];
  }
}

/** Joins the findings that share a key, also by way of others, and keeps their order. */
function joinByKeys(findings: readonly Finding[], keysOf: (finding: Finding) => string[]): Finding[][] {
  const holders = new Map<string, Finding[]>();
  const keys = new Map(findings.map((finding) => [finding, keysOf(finding)]));
  for (const [finding, own] of keys) {
    for (const key of own) if (!holders.get(key)?.push(finding)) holders.set(key, [finding]);
  }
  const groupOf = new Map<Finding, Finding[]>();
  for (const finding of findings) {
    if (!groupOf.has(finding)) {
      const group: Finding[] = [];
      const reached = new Set([finding]);
      for (const member of reached) {
        groupOf.set(member, group);
        for (const key of keys.get(member) ?? []) {
          for (const other of holders.get(key) ?? []) reached.add(other);
          holders.delete(key);
        }
      }
    }
    groupOf.get(finding)?.push(finding);
  }
  return [...new Set(groupOf.values())];
}

/** Gives the finding whose fix also removes another one, if there is such a finding. */
function causeFinder(
  findings: readonly Finding[],
  cookies: readonly Cookie[],
): (effect: Finding) => Finding | undefined {
  const stored = new Map(
    findings.filter((each) => isStored(each, cookies)).map((each) => [placeKey(each), each]),
  );
  // A server library that stops handing tokens to the page also empties the page's copies of its data.
  const handouts = findings.filter(
    ({ sdk, surface }) => sdk !== undefined && ['response', 'dom'].includes(surface),
  );
  return (effect) => {
    const { rule, surface, location, tokenIds } = effect;
    if (effect.sdk !== undefined) return undefined;
    if (AFTER_STORING.has(rule)) return stored.get(placeKey(effect));
    if (rule === 'token-response-cacheable') return handouts.find((each) => each.location === location);
    if (surface !== 'globals' || tokenIds.length === 0) return undefined;
    return handouts.find((each) => tokenIds.every((id) => each.tokenIds.includes(id)));
  };
}

/** The copy of an HttpOnly cookie's value is also reported as a token in the place that holds it. */
function holderOfCopy(
  { rule, tokenIds, summary }: Finding,
  findings: readonly Finding[],
): Finding | undefined {
  if (rule !== 'cookie-value-exposed') return undefined;
  return findings.find(
    (other) =>
      other.rule.startsWith('token-in-') &&
      other.tokenIds.some((id) => tokenIds.includes(id)) &&
      (summary.endsWith(`"${other.location}".`) || summary.endsWith(` ${other.location}.`)),
  );
}

/** Puts every finding in exactly one group. */
export function groupFindings(findings: readonly Finding[], cookies: readonly Cookie[]): Group[] {
  const causeOf = causeFinder(findings, cookies);
  const rootOf = (finding: Finding): Finding => {
    const cause = causeOf(finding);
    // A second step leads from a token that outlives logout in a global to the library that put it there.
    return cause ? (causeOf(cause) ?? cause) : finding;
  };
  const keysOf = (finding: Finding): string[] => {
    const holder = holderOfCopy(finding, findings);
    return [finding, ...(holder ? [holder] : [])].flatMap((each) => changeKeys(rootOf(each), cookies));
  };
  return joinByKeys(findings, keysOf).map((group) => ({
    causes: group.filter((each) => !causeOf(each)),
    effects: group.filter(causeOf),
  }));
}
