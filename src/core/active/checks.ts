import { isCredential, type Logout } from '../facts.js';
import { isShortLived, lifeOf } from '../tokens/lifetime.js';
import { originOf } from '../urls.js';
import { isAllowed, notAllowed } from './plan.js';
import { checkRefresh } from './refresh-checks.js';
import { Run, type ActiveTools } from './run.js';
import { carriersOf, readsOf, type Carrier } from './sessions.js';
import { tryCarrier, type Trial } from './verify.js';

const AFTER_LOGOUT = 'session-valid-after-logout';
const NO_READ =
  'The app made no logged-in GET request that is safe to repeat. Open a page that needs the login, then try again.';

/** The reads come first, because the refresh checks can end the session. */
export async function runActiveChecks(tools: ActiveTools): Promise<void> {
  const run = new Run(tools);
  const logout = tools.facts.logouts.at(-1);
  if (logout) await checkAfterLogout(run, logout);
  else run.inconclusive([AFTER_LOGOUT], 'No logout was seen. Log out, then run the checks.');
  await verifyLiveSession(run);
  await checkRefresh(run);
}

function allowedCarriers(
  { tools: { facts, settings } }: Run,
  logout?: Logout,
): { carriers: Carrier[]; whyNone: string } {
  const reads = readsOf(facts, logout);
  const allowed = reads.filter(({ url }) => isAllowed(url, settings));
  return {
    carriers: carriersOf(facts, allowed),
    whyNone: reads[0] ? notAllowed(originOf(reads[0].url)) : NO_READ,
  };
}

async function verifyLiveSession(run: Run): Promise<void> {
  for (const carrier of allowedCarriers(run).carriers) {
    const trial = await tryCarrier(run, carrier);
    if (!trial || trial.verdict === 'open') continue;
    const why =
      trial.verdict === 'closed' ? `${trial.reader.call} was refused with it too` : trial.reader.doubt;
    const reason = `The active checks were inconclusive: ${why}.`;
    for (const { id } of trial.tokens) run.tools.take({ type: 'active-doubt', tokenId: id, reason });
  }
}

async function checkAfterLogout(run: Run, logout: Logout): Promise<void> {
  const { facts } = run.tools;
  const { carriers, whyNone } = allowedCarriers(run, logout);
  const trials: Trial[] = [];
  for (const carrier of carriers) {
    // A password works after any logout, so it is not tried.
    const trial = carrier.bearer?.kind === 'password' ? undefined : await tryCarrier(run, carrier, logout);
    if (trial) trials.push(trial);
  }
  const now = run.tools.now();
  const hasRefresh = Object.values(facts.tokens).some(
    (token) => token.kind === 'refresh' && isCredential(token),
  );
  // The safe pattern lets an access token run out by itself, and revokes the refresh token.
  const runsOut = ({ tokens }: Trial): boolean =>
    hasRefresh && tokens.every((token) => token.kind === 'access' && isShortLived(lifeOf(token), now));
  const open = trials.filter(({ verdict }) => verdict === 'open');
  const failed = open.find((trial) => !runsOut(trial));
  if (failed) {
    const { reader, tokens } = failed;
    const reason = `After the logout, the old cookie or token still opened ${reader.call}.`;
    return run.conclude(AFTER_LOGOUT, 'failed', reason, tokens[0], { url: reader.read.url });
  }
  const hasExpired = ({ tokens }: Trial): boolean =>
    tokens.some((token) => (lifeOf(token).expiresAt ?? Infinity) <= now);
  // A refresh cookie never opens a GET request, so an unclear result for it says nothing about the session.
  const judged = trials.filter(({ tokens }) => tokens.some(({ kind }) => kind !== 'refresh'));
  const unclear = judged.find(
    (trial) => trial.verdict === 'unclear' || (trial.verdict === 'closed' && hasExpired(trial)),
  );
  const [trial] = open.length > 0 ? open : judged;
  if (unclear || !trial) {
    const why =
      unclear?.verdict === 'closed' ? 'The old cookie or token had expired by itself' : unclear?.reader.doubt;
    return run.inconclusive(
      [AFTER_LOGOUT],
      why ? `${why}, so the logout could not be tested.` : carriers.length > 0 ? NO_READ : whyNone,
    );
  }
  const { call, newest } = trial.reader;
  const reason =
    open.length > 0
      ? `The old access token still opened ${call}, but it expires within the hour. That is usual, as most servers cannot cancel an access token.`
      : `After the logout, the server refused the old cookie or token at ${call} (${newest?.words}).`;
  run.conclude(AFTER_LOGOUT, 'passed', reason);
}
