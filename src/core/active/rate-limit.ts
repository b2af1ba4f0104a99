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
        : run.conclude(
            rule,
            'passed',
            `The server answered 429 with Retry-After to refresh request ${count}.`,
          );
    }
    if (outcome === 'unclear')
      return run.inconclusive([rule], `The server answered ${answer}, so the check stopped.`);
    if (outcome === 'refused') refused++;
  }
  const caveat =
    refused > 0
      ? ' Their session had already ended, so the server may still limit sessions that are logged in.'
      : '';
  run.conclude(
    rule,
    'failed',
    `The server answered none of ${RATE_SERIES} refresh requests in a row with 429 (Too Many Requests).${caveat}`,
    session.newest,
  );
}
