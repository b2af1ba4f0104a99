import { fromRefresh, refreshesByToken } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const refreshRace: Rule = {
  id: 'refresh-race',
  title: 'Refreshes race each other',
  group: 'lifecycle',
  severity: 'medium',
  fails: ['rotation'],
  raisedWhen: 'Overlapping requests, from one tab or several, spend one refresh token.',
  why: 'To a server that rotates tokens, the second request looks like theft. It logs the user out, or forces a grace period that real theft can use.',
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
          summary: () => `Overlapping requests from ${who} spent the same refresh token at ${use.url}.`,
        });
      }),
    ),
};
