import { fromRefresh, refreshesByToken } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshNotRotated: Rule = {
  id: 'refresh-not-rotated',
  title: 'Refresh token is not replaced after use',
  group: 'lifecycle',
  severity: 'medium',
  fails: ['rotation'],
  raisedWhen:
    'The app uses the same refresh token twice, and the server accepts it both times. A token that works only with a key in this browser (DPoP) is exempt.',
  why: 'A thief can use a copy of the token for as long as the user does, and the server has no way to notice.',
  fix: 'Have the server issue a new refresh token on every refresh, and stop accepting the old one. Login providers call this setting "refresh token rotation".',
  sources: [SOURCES.rfc9700RefreshTokens],
  check: (context) =>
    refreshesByToken(context).flatMap((uses) => {
      const [first, ...later] = uses.filter(
        // A DPoP proof protects only a token that was tied to the key when it was issued.
        ({ succeeded, dpop, tokenId }) => succeeded && !(dpop && context.token(tokenId)?.dpop !== false),
      );
      if (!first) return [];
      // A server that did replace the token may honour the old one for a grace period.
      const mayHaveRotated = first.rotated || context.token(first.tokenId)?.successor !== undefined;
      const graceEnds = first.end + (mayHaveRotated ? context.settings.replayWaitSeconds * 1000 : 0);
      return later
        .filter(({ start }) => start >= graceEnds)
        .map((use) =>
          fromRefresh(context, use, {
            summary: () => `${use.url} accepted a refresh token that it had already accepted before.`,
          }),
        );
    }),
};
