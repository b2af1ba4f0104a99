import { isCredential, predates, type Facts, type RefreshRequest, type TokenRecord } from '../facts.js';
import { originOf } from '../urls.js';
import { checkCors } from './cors.js';
import { CHECKS as ALL_CHECKS, isAllowed, notAllowed } from './plan.js';
import { checkRateLimit } from './rate-limit.js';
import { LiveSession, Refresher } from './refresher.js';
import { checkReplay } from './replay.js';
import type { Run } from './run.js';

const CHECKS = ALL_CHECKS.filter((rule) => rule !== 'session-valid-after-logout');
const LIVE_CHECKS = CHECKS.slice(1);

/**
 * The order keeps one check from spoiling the next: the logged-out session first, then those that leave the
 * live one working, then the replay that should end it, and last the series that may get the client blocked.
 */
export async function checkRefresh(run: Run): Promise<void> {
  const { facts, settings } = run.tools;
  const request = facts.refreshRequest;
  const tokens = Object.values(facts.tokens);
  if (tokens.some(isCredential) && !tokens.some(({ kind }) => kind === 'refresh'))
    return run.doNotApply(CHECKS, 'No refresh token was seen in this app.');
  if (!request)
    return run.inconclusive(CHECKS, 'No refresh request was seen. Log in and let the app refresh once.');
  if (!isAllowed(request.url, settings)) return run.inconclusive(CHECKS, notAllowed(originOf(request.url)));
  if (request.dpop)
    return run.inconclusive(
      CHECKS,
      'The app signs each refresh request with a key of its own (DPoP), so TokenTrail cannot repeat it.',
    );
  await checkAll(run, request, new Refresher(run, request));
}

/** The newest refresh token of each session that this endpoint's issuer began. */
function sessionEnds(facts: Facts, request: RefreshRequest): TokenRecord[] {
  const issuer = facts.tokens[request.tokenId]?.issuer;
  return Object.values(facts.tokens).filter(
    (token) => token.kind === 'refresh' && token.confirmed && !token.successor && token.issuer === issuer,
  );
}

async function checkAll(run: Run, request: RefreshRequest, refresher: Refresher): Promise<void> {
  const { facts } = run.tools;
  const logout = facts.logouts.at(-1);
  // A session that earlier checks have ended would refuse anything, and so prove nothing.
  const ends = sessionEnds(facts, request).filter((token) => !token.spentByChecks);
  const loggedOut = logout && ends.findLast((token) => predates(token, logout));
  const live = ends.findLast((token) => !logout || !predates(token, logout));
  const sample = live ?? loggedOut;
  if (sample && !refresher.withToken(sample)) {
    return run.inconclusive(
      CHECKS,
      'The refresh request encodes its token in an unknown way, so TokenTrail cannot put another token in its place.',
    );
  }

  const afterLogout = loggedOut && (await refresher.attempt(loggedOut, 'After logout'));
  const isRepeatable = live ? await checkLive(run, request, new LiveSession(refresher, live)) : undefined;
  if (!live)
    run.inconclusive(
      LIVE_CHECKS,
      'No logged-in session is left to check. Log in again, then run the checks.',
    );

  const rule = 'refresh-valid-after-logout';
  if (!afterLogout)
    run.inconclusive(
      [rule],
      'No logged-out session was seen. Log in, refresh and log out, then run the checks.',
    );
  else if (afterLogout.outcome === 'accepted')
    run.conclude(
      rule,
      'failed',
      'The refresh token of a logged-out session still got new tokens.',
      loggedOut,
    );
  else if (afterLogout.outcome === 'unclear')
    run.inconclusive([rule], `The server answered ${afterLogout.answer}.`);
  else if (isRepeatable === false)
    run.inconclusive(
      [rule],
      'The server refuses the repeated request even with a valid token, so its refusal proves nothing.',
    );
  else
    run.conclude(
      rule,
      'passed',
      `The server answered ${afterLogout.answer} to the refresh token of a logged-out session.`,
    );
}

/** Returns whether a repeated request works at all. */
async function checkLive(run: Run, request: RefreshRequest, session: LiveSession): Promise<boolean> {
  for (let rotation = 0; rotation < 2; rotation++) {
    const { outcome, answer } = await session.advance('Rotate');
    if (outcome === 'accepted') continue;
    run.inconclusive(
      LIVE_CHECKS,
      `The server answered ${answer} to a plain repeat of the refresh, so nothing else can be judged. Log in again, then run the checks.`,
    );
    return false;
  }
  await checkCors(run, session, request.cookieName);
  await checkReplay(run, session);
  await checkRateLimit(run, session);
  return true;
}
