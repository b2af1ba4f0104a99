import { faultyCookies } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const cookieRejected: Rule = {
  id: 'cookie-rejected',
  title: 'Login cookie dropped by the browser',
  group: 'cookies',
  severity: 'medium',
  fails: ['cookie-attributes'],
  raisedWhen: 'The server sets a cookie that holds a token, and the browser does not keep it.',
  why: 'The server believes that the cookie is set, so the session fails later, or the app falls back on something less safe.',
  fix: "Correct what the finding names: meet the prefix's conditions, keep name and value within 4096 bytes, and add Secure to SameSite=None.",
  sources: [SOURCES.rfc6265bis],
  check: (context) =>
    faultyCookies(context, ({ rejection }) =>
      rejection ? { note: `The browser dropped it because ${rejection}.` } : undefined,
    ),
};
