import { headerOf } from '../engine/exchange.js';
import { FOREIGN_ORIGIN } from './plan.js';
import type { LiveSession } from './refresher.js';
import type { Run } from './run.js';

export async function checkCors(
  run: Run,
  session: LiveSession,
  cookieName: string | undefined,
): Promise<void> {
  const rule = 'cors-credentials-reflected';
  if (cookieName === undefined)
    return run.doNotApply(
      [rule],
      'The refresh token is not in a cookie, so another site cannot make the browser send it.',
    );
  for (const origin of [FOREIGN_ORIGIN, 'null']) {
    const { response, outcome, answer } = await session.advance('Foreign origin', origin);
    if (outcome === 'unclear' || !response)
      return run.inconclusive([rule], `The server answered ${answer} to the origin ${origin}.`);
    const allows = (name: string, value: string): boolean =>
      headerOf(response.headers, `access-control-allow-${name}`) === value;
    if (outcome === 'refused' || !allows('origin', origin) || !allows('credentials', 'true')) continue;
    return run.conclude(
      rule,
      'failed',
      `The refresh endpoint let the origin ${origin} send the user's cookie and read the response.`,
      session.newest,
    );
  }
  run.conclude(
    rule,
    'passed',
    'Neither an unknown origin nor the origin "null" was allowed to send the cookie and read the response.',
  );
}
