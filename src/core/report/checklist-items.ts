import { isCredential, opensAccount, predates, type TokenRecord } from '../facts.js';
import { isServiceKey } from '../rules/parties.js';
import { survivorsOf } from '../rules/survivors.js';
import type { RuleContext } from '../rules/rule.js';
import type { ChecklistItem } from '../schema/report.js';
import { KEEPING_SURFACES } from '../schema/surfaces.js';
import type { RuleId, Surface, TokenKind } from '../schema/terms.js';
import { inWords } from './words.js';

/** The result of an item's own evidence. Only `passed` can make it pass. */
export type Evidence =
  { passed: string } | { failed: string } | { missing: string } | { doesNotApply: string };

export interface Item {
  id: ChecklistItem['id'];
  title: string;
  /** Only findings about these kinds of token count against it. */
  kinds?: TokenKind[];
  /** A pass means nothing while one of these is not fully watched. */
  surfaces: readonly Surface[];
  /** Asked only once there is a session. */
  evidence(context: RuleContext): Evidence;
}

const NO_REFRESH_TOKEN = { doesNotApply: 'No refresh token was seen in this app.' };

function tokensOf(context: RuleContext, ...kinds: TokenKind[]): TokenRecord[] {
  return Object.values(context.facts.tokens).filter(
    // Tokens that were issued to the active checks never reached the page.
    (token) =>
      isCredential(token) &&
      !token.issuedToChecks &&
      kinds.includes(token.kind) &&
      !isServiceKey(context, token),
  );
}

/** A cookie from before the audit that may be the session, though nothing has shown it. */
function unlessDormant({ facts }: RuleContext, otherwise: Evidence): Evidence {
  const name = Object.values(facts.tokens).find(({ dormant }) => dormant)?.httpOnlyCookie;
  return name === undefined || Object.values(facts.tokens).some(({ login }) => login !== undefined)
    ? otherwise
    : {
        missing: `The cookie ${name} was set before the audit, and may be the session. Log in while the audit runs.`,
      };
}

function activeChecks(context: RuleContext, ...rules: RuleId[]): Evidence {
  if (tokensOf(context, 'refresh').length === 0) return NO_REFRESH_TOKEN;
  const checks = rules.flatMap((rule) => context.facts.active?.checks[rule] ?? []);
  if (checks.length < rules.length)
    return {
      missing: 'Only the server can show this. Let the app refresh once, then run the active checks.',
    };
  const open = checks.find(({ status }) => status !== 'passed');
  if (!open) return { passed: checks.map(({ reason }) => reason).join(' ') };
  return open.applies === false ? { doesNotApply: open.reason } : { missing: open.reason };
}

function outOfReach(context: RuleContext): Evidence {
  const tokens = tokensOf(context, 'refresh', 'session');
  if (tokens.length === 0)
    return unlessDormant(context, { doesNotApply: 'No refresh or session token was seen in this app.' });
  const inPage = new Set<string>();
  const inWorker = new Set<string>();
  const sentByScript = new Set<string>();
  for (const { surface, via, worker, hits } of Object.values(context.facts.exposures)) {
    const holder = surface === 'request' ? via !== 'cookie' && sentByScript : worker ? inWorker : inPage;
    if (holder) for (const id of Object.keys(hits)) holder.add(id);
  }
  if (tokens.some(({ id }) => inPage.has(id) || (sentByScript.has(id) && !inWorker.has(id))))
    return { failed: "The page's script had a refresh or session token." };
  if (tokens.some(({ id, httpOnlyCookie }) => httpOnlyCookie === undefined && !inWorker.has(id)))
    return {
      missing: 'A refresh or session token was seen, but not where the app keeps it. Use the app for longer.',
    };
  const doubt = context.facts.candidates.find(
    (each) => each.doubt && !Object.values(context.facts.tokens).some(({ value }) => value === each.value),
  )?.doubt;
  if (doubt)
    return {
      missing: `Page scripts can read another value from the login, which the app sends in ${doubt}. Run the active checks to see whether the session needs it.`,
    };
  const cookies = new Set(tokens.flatMap(({ httpOnlyCookie }) => httpOnlyCookie ?? []));
  const place = cookies.size > 0 ? `the HttpOnly cookie ${inWords(cookies)}` : 'a worker';
  return {
    passed: `The token stayed in ${place}. No copy was in browser storage, a message, or a response that the page read.`,
  };
}

function rotation(context: RuleContext): Evidence {
  if (tokensOf(context, 'refresh').length === 0) return NO_REFRESH_TOKEN;
  const worked = context.facts.refreshes.filter(({ succeeded }) => succeeded);
  if (worked.length === 0) return { missing: 'No refresh was seen. Let the app refresh its tokens twice.' };
  const bound = worked.filter(
    ({ rotated, dpop, tokenId }) => !rotated && dpop && context.token(tokenId)?.dpop,
  );
  // Within a grace period, a server answers the repeat of a refresh without rotating once more.
  const rotated = worked.filter(({ tokenId }) => context.token(tokenId)?.successor);
  if (bound.length + rotated.length < worked.length)
    return { missing: 'A refresh brought no new refresh token. Let the app refresh once more.' };
  const count = worked.length === 1 ? 'The one refresh' : `Each of the ${worked.length} refreshes`;
  const result =
    bound.length > 0
      ? 'used a token that works only with the key of this browser (DPoP)'
      : 'brought a new refresh token';
  return {
    passed: `${count} ${result}. Only the browser was checked: the active checks test whether the server refuses the old token.`,
  };
}

function cleanLogout(context: RuleContext): Evidence {
  const { logouts, active, tokens } = context.facts;
  // A logout before any login shows nothing.
  const logout = logouts.findLast((each) =>
    Object.values(tokens).some(
      (token) => opensAccount(token) && predates({ ...token, dormant: false }, each),
    ),
  );
  if (!logout?.settled)
    return {
      missing:
        'No logout was seen. Log out while the audit runs, and if that is not recognised, press "Mark logout" or call audit.markLogout().',
    };
  // Anything but a cookie that seems to open nothing is a finding that fails this item.
  const isCookieLeft = logouts.some((each) => survivorsOf(context, each).length > 0);
  if (isCookieLeft && active?.checks['session-valid-after-logout']?.status !== 'passed')
    return {
      missing:
        'A session cookie is still in the browser after the logout. Run the active checks to see whether it still works.',
    };
  const left = isCookieLeft
    ? 'only a cookie that no longer works was left'
    : 'no token was left in the browser or sent again';
  const browser = `After the logout${logout.url ? ` at ${logout.url}` : ''}, ${left}.`;
  const checks = [active?.checks['session-valid-after-logout'], active?.checks['refresh-valid-after-logout']];
  const passed = checks.flatMap((check) =>
    check?.status === 'passed' && check.time >= logout.time ? check.reason : [],
  );
  const server =
    passed.join(' ') ||
    'Only the browser was checked: the active checks test whether the server ended the session.';
  return { passed: `${browser} ${server}` };
}

export const ITEMS: Item[] = [
  {
    id: 'refresh-token-out-of-reach',
    title: 'Page scripts cannot read the session or refresh token',
    kinds: ['refresh', 'session'],
    surfaces: [...KEEPING_SURFACES, 'response'],
    evidence: outOfReach,
  },
  {
    id: 'access-token-in-memory',
    title: 'The access token stays in memory',
    kinds: ['access'],
    surfaces: [...KEEPING_SURFACES, 'url'],
    evidence(context) {
      const tokens = tokensOf(context, 'access');
      if (tokens.length === 0) return { doesNotApply: 'No access token was seen in this app.' };
      const isStored = Object.values(context.facts.exposures).some(
        ({ action, hits }) =>
          (action === 'stored' || action === 'found') && tokens.some(({ id }) => hits[id]),
      );
      return isStored
        ? {
            passed:
              'The access token is stored only encrypted, with a key that scripts cannot export. It was in no URL, log or markup.',
          }
        : {
            passed:
              'TokenTrail searched browser storage, URLs, the console and the markup, and the access token was in none of them.',
          };
    },
  },
  {
    id: 'cookie-attributes',
    title: 'Login cookies have safe attributes',
    surfaces: [],
    evidence(context) {
      const names = new Set(Object.values(context.facts.issuedCookies).map(({ name }) => name));
      if (names.size > 0)
        return { passed: `${inWords(names)}: HttpOnly, Secure, SameSite=Strict, and sent to one host only.` };
      return unlessDormant(context, { doesNotApply: 'No cookie with a token was seen in this app.' });
    },
  },
  {
    id: 'rotation',
    title: 'Each refresh replaces the refresh token',
    surfaces: ['request'],
    evidence: rotation,
  },
  {
    id: 'reuse-detection',
    title: 'Reusing an old refresh token ends the session',
    surfaces: [],
    evidence: (context) => activeChecks(context, 'refresh-replay-accepted', 'refresh-replay-keeps-session'),
  },
  {
    id: 'worker-isolation',
    title: 'Service workers read and store no token',
    surfaces: ['serviceWorker'],
    evidence({ facts }) {
      const workers = Object.values(facts.serviceWorkers);
      if (workers.length === 0) return { passed: 'The app has no service worker registered.' };
      return workers.every(({ watchedInside }) => watchedInside)
        ? {
            passed:
              'The code of each service worker was watched as it ran. None read or stored a token, or mentions storage that holds one.',
          }
        : { missing: 'A service worker was not seen running. Reload the page while the audit runs.' };
    },
  },
  {
    id: 'token-free-messages',
    title: 'Messages to other tabs and frames leak no token',
    surfaces: ['broadcastChannel', 'postMessage'],
    evidence: () => ({
      passed:
        'Messages were searched for the tokens. None was broadcast, or posted to an origin that should not have it.',
    }),
  },
  { id: 'clean-logout', title: 'Clean logout', surfaces: KEEPING_SURFACES, evidence: cleanLogout },
  {
    id: 'cors',
    title: 'Other origins cannot read the refresh response',
    surfaces: [],
    evidence: (context) => activeChecks(context, 'cors-credentials-reflected'),
  },
];
