import { domainVerdict, pathVerdict } from '../cookies/verdicts.js';
import { faultyCookies } from './drafts.js';
import type { Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const cookieTooBroad: Rule = {
  id: 'cookie-too-broad',
  title: 'Login cookie sent too widely',
  group: 'cookies',
  severity: 'low',
  fails: ['cookie-attributes'],
  raisedWhen:
    'A cookie that holds a token has a Domain, or has Path=/ and a name that does not start with __Host-.',
  why: 'Every host and path that receives the cookie can log or leak it, and another subdomain can overwrite it.',
  fix: 'Remove Domain. Then either name the cookie __Host-\u2026 with Path=/, or limit Path to the one URL that needs the cookie.',
  sources: [SOURCES.asvsHostPrefix],
  check: (context) =>
    faultyCookies(context, (cookie) => {
      const faults = [domainVerdict(cookie), pathVerdict(cookie)].filter(({ verdict }) => verdict !== 'pass');
      return faults.length > 0 ? { note: faults.map(({ note }) => note).join(' ') } : undefined;
    }),
};
