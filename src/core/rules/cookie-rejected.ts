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
  fix: 'Correct the cause that the finding gives. SameSite=None needs Secure, and so does a name that starts with __Secure- or __Host-. A __Host- name also needs Path=/ and no Domain. Name and value together must fit in 4096 bytes. Browsers may block the cookies of another site: serve the API from a subdomain of the app, or add Partitioned.',
  sources: [SOURCES.rfc6265bis],
  check: (context) =>
    faultyCookies(context, ({ rejection }) =>
      rejection ? { note: `The browser dropped it because ${rejection}.` } : undefined,
    ),
};
