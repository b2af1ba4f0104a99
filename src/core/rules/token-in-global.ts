import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInGlobal: Rule = {
  id: 'token-in-global',
  title: 'Token in a global variable',
  group: 'storage',
  severity: 'low',
  severityNote: 'medium for a refresh or session token',
  fails: EXPOSED,
  raisedWhen: 'A token is in a property of window, at any depth that TokenTrail searches.',
  why: 'Any script on the page can walk through window and pick the token up, without knowing anything about the app.',
  fix: 'Keep the token in a variable inside a module or a function. Do not put the store or client that holds it on window.',
  sources: [SOURCES.cwe668],
  check: (context) =>
    storedIn(context, 'globals', (name) => name).map((draft) => {
      // token-in-dom already reports a token that the server rendered into an inline script, so its global stays low.
      const rendered = context.exposures('dom').filter(({ location }) => location.startsWith('script'));
      const isLongLived = (id: string): boolean => /refresh|session/.test(context.token(id)?.kind ?? '');
      const isNews = draft.tokenIds.some((id) => isLongLived(id) && !rendered.some(({ hits }) => hits[id]));
      return { ...draft, severity: isNews ? 'medium' : 'low' };
    }),
};
