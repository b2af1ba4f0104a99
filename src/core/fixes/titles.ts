import type { Finding } from '../schema/report.js';
import { SURFACE_TABLE } from '../schema/surfaces.js';
import { KIND_NOUNS, type Surface, type TokenKind } from '../schema/terms.js';
import { parseUrl } from '../urls.js';

const listFormat = new Intl.ListFormat('en-GB');

export const KINDS_BY_HARM = Object.keys(KIND_NOUNS) as TokenKind[];

/** Such as "the refresh token" or "the refresh and access tokens". */
function tokensOf(findings: readonly Finding[]): string {
  const kinds = KINDS_BY_HARM.filter((kind) => findings.some(({ tokenKinds }) => tokenKinds.includes(kind)));
  const nouns = kinds.map((kind) => KIND_NOUNS[kind]);
  if (nouns.length > 1 && nouns.every((noun) => noun.endsWith(' token'))) {
    return `the ${listFormat.format(nouns.map((noun) => noun.replace(' token', '')))} tokens`;
  }
  return `the ${listFormat.format(nouns) || 'token'}`;
}

const hostOf = (location: string): string => parseUrl(location)?.host || location;

/** Where a surface's name alone would not read well in a sentence. */
const PLACES: Partial<Record<Surface, string>> = {
  cookie: 'cookies that scripts can read',
  dom: "the page's HTML",
  globals: 'global variables',
  fileSystem: "the browser's private file system",
  url: 'the URL',
};

type Title = (tokens: string, lead: Finding) => string;

const TITLES: Record<string, Title> = {
  'token-broadcast': (tokens) => `Stop broadcasting ${tokens} to other tabs`,
  'token-posted-to-any-origin': (tokens) => `Stop posting ${tokens} with the target "*"`,
  'token-posted-cross-origin': (tokens, { location }) => `Stop posting ${tokens} to ${hostOf(location)}`,
  'cookie-value-exposed': (_, { location }) => `Keep the value of the cookie "${location}" away from scripts`,
  'service-worker-scope-widened': () => 'Narrow the scope of the service worker',
  'service-worker-controls-auth': () => 'Keep the service worker out of the login',
  'service-worker-can-reach-token': (tokens) => `Keep ${tokens} out of the service worker's reach`,
  'service-worker-reads-token': (tokens) => `Stop the service worker from reading ${tokens}`,
  'service-worker-stores-token': (tokens) => `Stop the service worker from storing ${tokens}`,
  'token-sent-to-third-party': (tokens, { location, severity }) =>
    severity === 'info'
      ? `Check that ${hostOf(location)} is meant to get ${tokens}`
      : `Stop sending ${tokens} to ${hostOf(location)}`,
  'token-over-plaintext': (_, { location }) => `Use HTTPS for ${hostOf(location)}`,
  'token-in-console': (tokens) => `Stop logging ${tokens}`,
  'refresh-token-in-response': (tokens) => `Stop handing ${tokens} to the page`,
  'token-response-cacheable': () => 'Forbid caching of responses that hold tokens',
  'refresh-not-rotated': () => 'Replace the refresh token each time it is used',
  'refresh-replay-accepted': () => 'Let each refresh token work only once',
  'refresh-replay-keeps-session': () => 'End the session when a used refresh token comes back',
  'refresh-race': () => 'Send one refresh at a time',
  'refresh-not-rate-limited': () => 'Limit how often a session can be refreshed',
  'access-token-long-lived': () => 'Let the access token expire sooner',
  'token-survives-logout': (tokens) => `Clear ${tokens} at logout`,
  'refresh-valid-after-logout': () => 'End the session on the server at logout',
  'session-valid-after-logout': () => 'End the session on the server at logout',
  'session-not-renewed': () => 'Start a new session at login',
  'cors-credentials-reflected': () => 'Stop other sites from reading the refresh response',
};

/** An instruction for the change that removes `findings`, of which `lead` shows the cause. */
export function titleOf(lead: Finding, findings: readonly Finding[]): string {
  const tokens = tokensOf(findings.filter(({ rule, sdk }) => rule === lead.rule || sdk !== undefined));
  if (lead.sdk !== undefined) return `Stop ${lead.sdk} from exposing ${tokens}`;
  const title = TITLES[lead.rule]?.(tokens, lead);
  if (title) return title;
  if (!lead.rule.startsWith('token-in-')) return lead.title;
  return `Take ${tokens} out of ${PLACES[lead.surface] ?? SURFACE_TABLE[lead.surface].name}`;
}
