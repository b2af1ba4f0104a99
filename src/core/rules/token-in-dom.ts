import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInDom: Rule = {
  id: 'token-in-dom',
  title: "Token in the page's markup",
  group: 'storage',
  severity: 'medium',
  severityNote:
    'high for a session token or a password; low for an ID token, or for the secret of a reset or login link in a form',
  fails: EXPOSED,
  raisedWhen: 'A token is in an attribute, a link, text or an inline script of the page.',
  why: 'Every script and browser extension on the page can read its markup. Session recorders copy it, and it ends up in saved pages and caches.',
  fix: 'Leave the token out of the HTML and out of the data that the server renders into it. Pass it to a component as a property, not as an attribute.',
  sources: [SOURCES.cwe922],
  check: (context) =>
    storedIn(
      context,
      'dom',
      (place) => `the page's markup, at ${place}`,
      (kinds, place) => {
        if (kinds.includes('session') || kinds.includes('password')) return 'high';
        // The form of a reset page has to hand the link's secret back to the server.
        const isHarmless = (kind: string): boolean =>
          kind === 'id' || (kind === 'link' && /^(?:input|form)\b/.test(place));
        return kinds.every(isHarmless) ? 'low' : 'medium';
      },
    ),
};
