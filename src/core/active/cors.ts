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
    return run.doNotApply([rule], 'The refresh request carries its token itself, not in a cookie.');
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
      `The refresh endpoint let the origin ${origin} read its answer, with credentials.`,
      session.newest,
    );
  }
  run.conclude(
    rule,
    'passed',
    'Neither a foreign origin nor null was allowed to read the answer with credentials.',
  );
}
