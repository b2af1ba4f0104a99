import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInWindowName: Rule = {
  id: 'token-in-window-name',
  title: 'Token in window.name',
  group: 'storage',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen: 'A token is or was in window.name.',
  why: 'window.name belongs to the tab and outlives the page. Every script can read it, and so may the next page that the tab shows.',
  fix: 'Do not carry tokens between pages in window.name. Let the next page get its own access token with an HttpOnly cookie.',
  sources: [SOURCES.cwe922],
  check: (context) => storedIn(context, 'windowName', () => 'window.name'),
};
