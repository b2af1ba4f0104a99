import { faultyCookies } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const sessionNotRenewed: Rule = {
  id: 'session-not-renewed',
  title: 'Session id is not renewed at login',
  group: 'lifecycle',
  severity: 'medium',
  raisedWhen:
    'A login works without handing out a new cookie or token, or the active checks find that a cookie from before the login opens the account by itself.',
  why: "Someone who plants or learns a visitor's session id before the login is logged in as that user afterwards. This is called session fixation.",
  fix: 'Give the session a new id when the user logs in, and end the old one. Most frameworks have a call for it, such as req.session.regenerate() or session_regenerate_id(true).',
  sources: [SOURCES.cwe384],
  check: (context) =>
    faultyCookies(context, ({ tokenIds }) =>
      tokenIds.some((id) => context.token(id)?.keptBy !== undefined)
        ? { note: 'It was set before the login, and had the same value after it.' }
        : undefined,
    ),
};
