import type { Attempt, LiveSession } from './refresher.js';
import type { Run } from './run.js';

export async function checkReplay(run: Run, session: LiveSession): Promise<void> {
  const [replayRule, sessionRule] = ['refresh-replay-accepted', 'refresh-replay-keeps-session'] as const;
  // Some providers accept the newest token's parent at any time, so go two rotations back.
  const spent = session.chain.at(-3);
  if (!spent) {
    if (session.chain.length > 1)
      return run.inconclusive(
        [replayRule, sessionRule],
        'The server does not replace the refresh token every time, so there was no token old enough to try.',
      );
    run.conclude(
      replayRule,
      'failed',
      'The refresh token is never replaced, and works again after it has been used.',
      session.newest,
    );
    return run.inconclusive(
      [sessionRule],
      'The refresh token never changes, so the server cannot notice when a copy is used.',
    );
  }
  const round = async (): Promise<[Attempt, Attempt | undefined]> => {
    const replay = await session.attempt(spent, 'Replay');
    // Within a grace period, the answer to a replay can be the session's newest token.
    if (replay.successor && !session.chain.includes(replay.successor)) session.chain.push(replay.successor);
    return [
      replay,
      replay.outcome === 'refused' ? await session.advance('Newest token after the replay') : undefined,
    ];
  };
  let [replay, newest] = await round();
  const seconds = run.tools.settings.replayWaitSeconds;
  if (replay.outcome === 'accepted' || newest?.outcome === 'accepted') {
    run.tools.progress(`Waiting ${seconds} s, as a server may accept a used refresh token for a short time`);
    await run.tools.wait(seconds * 1000);
    [replay, newest] = await round();
  }

  if (replay.outcome === 'unclear')
    return run.inconclusive(
      [replayRule, sessionRule],
      `The server answered ${replay.answer} to a used refresh token.`,
    );
  if (!newest) {
    run.conclude(
      replayRule,
      'failed',
      `A refresh token that had been replaced twice still worked after ${seconds} s.`,
      spent,
    );
    return run.inconclusive(
      [sessionRule],
      'The server accepted the used refresh token, so it had no cause to end the session.',
    );
  }
  run.conclude(
    replayRule,
    'passed',
    `The server answered ${replay.answer} to a refresh token that had been replaced twice.`,
  );
  if (newest.outcome === 'unclear')
    run.inconclusive([sessionRule], `The server answered ${newest.answer} to the newest token.`);
  else if (newest.outcome === 'refused')
    run.conclude(
      sessionRule,
      'passed',
      `After a used refresh token was sent, the server answered ${newest.answer} to the newest one too.`,
    );
  else
    run.conclude(
      sessionRule,
      'failed',
      'The server refused a used refresh token, but the newest one went on working.',
      spent,
    );
}
