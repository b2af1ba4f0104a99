import { fromRefresh, refreshesByToken } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshNotRotated: Rule = {
  id: 'refresh-not-rotated',
  title: 'Refresh token is not rotated',
  group: 'lifecycle',
  severity: 'medium',
  fails: ['rotation'],
  raisedWhen: 'The same refresh token succeeds again later, and is not bound by DPoP.',
  why: 'A stolen copy keeps working beside the real one, and the server has no way to notice.',
  fix: 'Issue a new refresh token on every refresh and retire the old one, or bind the token to a key with DPoP.',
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
