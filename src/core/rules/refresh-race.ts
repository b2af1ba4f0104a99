import { fromRefresh, refreshesByToken } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshRace: Rule = {
  id: 'refresh-race',
  title: 'Two refreshes run at the same time',
  group: 'lifecycle',
  severity: 'medium',
  fails: ['rotation'],
  raisedWhen: 'Overlapping requests, from one tab or several, use the same refresh token.',
  why: 'If each refresh token works only once, the second request looks like theft. The server must then log the user out, or accept used tokens for a while, which also helps a real thief.',
  fix: 'Share one refresh promise within a tab, and take a Web Lock (navigator.locks.request) around the refresh so that tabs take turns.',
  sources: [SOURCES.rfc9700RefreshTokens],
  check: (context) =>
    refreshesByToken(context).flatMap((uses) =>
      uses.flatMap((use, index) => {
        const rival = uses[index - 1];
        if (!rival || use.start >= rival.end) return [];
        const who =
          use.tabId === rival.tabId
            ? 'one tab'
            : use.tabId < 0 || rival.tabId < 0
              ? 'a tab and a worker'
              : 'different tabs';
        return fromRefresh(context, use, {
          summary: () => `Overlapping requests from ${who} used the same refresh token at ${use.url}.`,
        });
      }),
    ),
};
