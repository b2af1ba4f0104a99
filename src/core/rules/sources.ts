import type { Source } from '../schema/report.js';

function rfc(number: number, section: string, heading: string): Source {
  return {
    title: `RFC ${number}, section ${section}: ${heading}`,
    url: `https://www.rfc-editor.org/rfc/rfc${number}#section-${section}`,
  };
}

function cwe(id: number, name: string): Source {
  return { title: `CWE-${id}: ${name}`, url: `https://cwe.mitre.org/data/definitions/${id}.html` };
}

function asvs(requirement: string, heading: string, chapter: string): Source {
  const [major, minor] = requirement.split('.');
  const anchor = `v${major}${minor}-${heading.toLowerCase().replaceAll(' ', '-')}`;
  return {
    title: `OWASP ASVS 5.0, requirement ${requirement}: ${heading}`,
    url: `https://github.com/OWASP/ASVS/blob/v5.0.0_release/5.0/en/${chapter}.md#${anchor}`,
  };
}

const ASVS_FRONTEND = '0x12-V3-Web-Frontend-Security';

/** "OAuth 2.0 for Browser-Based Applications". */
const BBA = 10017;

export const SOURCES = {
  owaspHtml5Storage: {
    title: 'OWASP HTML5 Security Cheat Sheet: Storage APIs',
    url: 'https://cheatsheetseries.owasp.org/cheatsheets/HTML5_Security_Cheat_Sheet.html#storage-apis',
  },
  cwe922: cwe(922, 'Insecure Storage of Sensitive Information'),
  cwe384: cwe(384, 'Session Fixation'),
  cwe668: cwe(668, 'Exposure of Resource to Wrong Sphere'),
  cwe201: cwe(201, 'Insertion of Sensitive Information Into Sent Data'),
  cwe525: cwe(525, 'Use of Web Browser Cache Containing Sensitive Information'),
  cwe598: cwe(598, 'Use of GET Request Method With Sensitive Query Strings'),
  cwe532: cwe(532, 'Insertion of Sensitive Information into Log File'),
  rfc9700Messaging: rfc(9700, '4.17', 'Attacks on In-Browser Communication Flows'),
  rfc9700BrowserHistory: rfc(9700, '4.3.2', 'Access Token in Browser History'),
  rfc9700RefreshTokens: rfc(9700, '4.14.2', 'Refresh Token Protection, Recommendations'),
  rfc6750Recommendations: rfc(6750, '5.3', 'Summary of Recommendations'),
  rfc6749TokenResponse: rfc(6749, '5.1', 'Successful Response'),
  bbaCookieSecurity: rfc(BBA, '6.1.3.2', 'Cookie Security'),
  bbaCookieStorage: rfc(BBA, '8.1', 'Token Storage in the Browser, Cookies'),
  bbaServiceWorker: rfc(BBA, '8.2', 'Token Storage in a Service Worker'),
  bbaBrowserClient: rfc(BBA, '6.3', 'Browser-based OAuth 2.0 client'),
  asvsHttpOnly: asvs('3.3.4', 'Cookie Setup', ASVS_FRONTEND),
  asvsSecure: asvs('3.3.1', 'Cookie Setup', ASVS_FRONTEND),
  asvsHostPrefix: asvs('3.3.3', 'Cookie Setup', ASVS_FRONTEND),
  asvsClearOnLogout: asvs('14.3.1', 'Client-side Data Protection', '0x23-V14-Data-Protection'),
  asvsCors: asvs('3.4.2', 'Browser Security Mechanism Headers', ASVS_FRONTEND),
  asvsSessionTermination: asvs('7.4.1', 'Session Termination', '0x16-V7-Session-Management'),
  rfc6265bis: {
    title: 'Cookies (RFC 6265bis, draft 22), section 5.7: Storage Model',
    url: 'https://datatracker.ietf.org/doc/html/draft-ietf-httpbis-rfc6265bis-22#section-5.7',
  },
  swPathRestriction: {
    title: 'Service Workers: Path restriction',
    url: 'https://w3c.github.io/ServiceWorker/#path-restriction',
  },
  swHandleFetch: {
    title: 'Service Workers: Handle Fetch',
    url: 'https://w3c.github.io/ServiceWorker/#on-fetch-request-algorithm',
  },
  rfc6585TooManyRequests: rfc(6585, '4', '429 Too Many Requests'),
} satisfies Record<string, Source>;
