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
        'The server does not rotate on every refresh, so no token is two rotations old.',
      );
    run.conclude(
      replayRule,
      'failed',
      'The refresh token is never replaced, and works again after it has been used.',
      session.newest,
    );
    return run.inconclusive(
      [sessionRule],
      'Without rotation the server cannot tell a replay from a refresh.',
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
    run.tools.progress(`Waiting ${seconds} s for the grace period to end`);
    await run.tools.wait(seconds * 1000);
    [replay, newest] = await round();
  }

  if (replay.outcome === 'unclear')
    return run.inconclusive([replayRule, sessionRule], `The server answered ${replay.answer} to the replay.`);
  if (!newest) {
    run.conclude(
      replayRule,
      'failed',
      `A refresh token from two rotations back still worked after ${seconds} s.`,
      spent,
    );
    return run.inconclusive(
      [sessionRule],
      'The server accepted the replay, so it had no cause to end the session.',
    );
  }
  run.conclude(
    replayRule,
    'passed',
    `The server answered ${replay.answer} to a refresh token from two rotations back.`,
  );
  if (newest.outcome === 'unclear')
    run.inconclusive([sessionRule], `The server answered ${newest.answer} to the newest token.`);
  else if (newest.outcome === 'refused')
    run.conclude(
      sessionRule,
      'passed',
      `After the replay, the server answered ${newest.answer} to the newest token.`,
    );
  else
    run.conclude(
      sessionRule,
      'failed',
      'The server refused a replayed refresh token, but the newest one went on working.',
      spent,
    );
}
