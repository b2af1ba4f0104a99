import { headerOf } from '../engine/exchange.js';
import { RATE_SERIES } from './plan.js';
import type { LiveSession } from './refresher.js';
import type { Run } from './run.js';

export async function checkRateLimit(run: Run, session: LiveSession): Promise<void> {
  const rule = 'refresh-not-rate-limited';
  let refused = 0;
  for (let count = 1; count <= RATE_SERIES; count++) {
    const { response, outcome, answer } = await session.advance('Rate limit');
    if (response?.status === 429) {
      return headerOf(response.headers, 'retry-after') === undefined
        ? run.conclude(rule, 'failed', 'The server answered 429, but without Retry-After.', session.newest)
        : run.conclude(rule, 'passed', `Request ${count} of the series met 429 with Retry-After.`);
    }
    if (outcome === 'unclear')
      return run.inconclusive([rule], `The server answered ${answer}, so the series was stopped.`);
    if (outcome === 'refused') refused++;
  }
  const caveat =
    refused > 0
      ? ' They carried the token of a session that had ended, so a limit on live sessions alone would not show.'
      : '';
  run.conclude(
    rule,
    'failed',
    `${RATE_SERIES} refresh requests in a row met no 429.${caveat}`,
    session.newest,
  );
}
