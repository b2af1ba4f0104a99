import type { Cookie, Finding, Fix } from '../schema/report.js';
import { isLoopback } from '../urls.js';

/** The rules whose findings a corrected Set-Cookie line removes. */
const SET_COOKIE_RULES = new Set([
  'cookie-missing-httponly',
  'cookie-missing-secure',
  'cookie-weak-samesite',
  'cookie-too-broad',
  'cookie-rejected',
]);

const LOCALHOST_NOTE =
  'Secure is missing on localhost, where that does no harm. Many frameworks add it only in production, so check your deployed site.';

const listFormat = new Intl.ListFormat('en-GB');

/** The cookie that a finding is about. A page can read a cookie that another origin of its site has set. */
export function cookieOf(
  { surface, origin, location }: Finding,
  cookies: readonly Cookie[],
): Cookie | undefined {
  const named = surface === 'cookie' ? cookies.filter(({ name }) => name === location) : [];
  return named.find((cookie) => cookie.origin === origin) ?? named[0];
}

/** Whether the server's Set-Cookie line is at fault, rather than a script that wrote the cookie. */
export function isAboutSetCookie(finding: Finding, cookies: readonly Cookie[]): boolean {
  if (finding.rule !== 'token-in-readable-cookie') return SET_COOKIE_RULES.has(finding.rule);
  return attributeOf(cookieOf(finding, cookies), 'HttpOnly')?.verdict === 'fail';
}

/** The URL whose response set the cookie: the place to look at, as no line in the browser is at fault. */
export function setterOf(finding: Finding, cookies: readonly Cookie[]): string | undefined {
  return isAboutSetCookie(finding, cookies) ? (cookieOf(finding, cookies)?.setBy ?? undefined) : undefined;
}

/** A large cookie is split into `name.0`, `name.1` and so on. */
export const withoutChunkNumber = (name: string): string => name.replace(/\.\d+$/, '');

export function localhostNoteOf(findings: readonly Finding[]): string | undefined {
  const isLocal = ({ rule, origin }: Finding): boolean =>
    rule === 'cookie-missing-secure' && isLoopback(origin);
  return findings.some(isLocal) ? LOCALHOST_NOTE : undefined;
}

type Attribute = Cookie['attributes'][number];

function attributeOf(cookie: Cookie | undefined, name: Attribute['name']): Attribute | undefined {
  return cookie?.attributes.find((attribute) => attribute.name === name);
}

/** What the findings ask for. An attribute whose finding was accepted or turned off stays as it is. */
interface Corrections {
  httpOnly: boolean;
  secure: boolean;
  sameSite: boolean;
  dropDomain: boolean;
  hostPrefix: boolean;
}

function correctionsOf(findings: readonly Finding[], cookie: Cookie | undefined): Corrections {
  const has = (rule: Finding['rule']): boolean => findings.some((finding) => finding.rule === rule);
  const isWeak = (name: Attribute['name']): boolean =>
    (attributeOf(cookie, name)?.verdict ?? 'pass') !== 'pass';
  return {
    httpOnly: has('cookie-missing-httponly') || has('token-in-readable-cookie'),
    secure: has('cookie-missing-secure'),
    sameSite: has('cookie-weak-samesite'),
    dropDomain: has('cookie-too-broad') && isWeak('Domain'),
    hostPrefix: has('cookie-too-broad') && isWeak('Path'),
  };
}

function correctedLine(cookie: Cookie, wanted: Corrections): string {
  const passes = (name: Attribute['name']): boolean => attributeOf(cookie, name)?.verdict === 'pass';
  const valueOf = (name: Attribute['name']): string | undefined => {
    const value = attributeOf(cookie, name)?.value;
    return value === 'not set' ? undefined : value;
  };
  const name = wanted.hostPrefix ? `__Host-${cookie.name.replace(/^__Secure-/i, '')}` : cookie.name;
  const sameSite = wanted.sameSite ? 'Strict' : valueOf('SameSite');
  // Browsers drop a cookie that breaks the conditions of its prefix, or has SameSite=None without Secure.
  const isHostOnly = /^__Host-/i.test(name);
  const needsSecure = /^__(?:Host|Secure)-/i.test(name) || sameSite?.toLowerCase() === 'none';
  const domain = isHostOnly || wanted.dropDomain ? undefined : valueOf('Domain');
  return [
    `Set-Cookie: ${name}=<value>`,
    domain && `Domain=${domain}`,
    `Path=${isHostOnly ? '/' : (valueOf('Path') ?? '/')}`,
    (wanted.httpOnly || passes('HttpOnly')) && 'HttpOnly',
    (wanted.secure || needsSecure || passes('Secure')) && 'Secure',
    sameSite && `SameSite=${sameSite}`,
  ]
    .filter(Boolean)
    .join('; ')
    .replaceAll('\n', ' ');
}

function titleOf(name: string, wanted: Corrections): string {
  const added = [
    wanted.httpOnly && 'HttpOnly',
    wanted.secure && 'Secure',
    wanted.sameSite && 'SameSite=Strict',
  ].filter((attribute) => attribute !== false);
  if (added.length > 0) return `Set ${listFormat.format(added)} on the cookie "${name}"`;
  return wanted.dropDomain || wanted.hostPrefix
    ? `Keep the cookie "${name}" to one host`
    : `Correct the Set-Cookie line of "${name}"`;
}

/** For the findings about one cookie's Set-Cookie line; `lead` is one of them. */
export function describeCookieFix(
  lead: Finding,
  findings: readonly Finding[],
  cookies: readonly Cookie[],
): Pick<Fix, 'title' | 'advice' | 'change'> {
  const cookie = cookieOf(lead, cookies);
  const wanted = correctionsOf(findings, cookie);
  const name = withoutChunkNumber(lead.location);
  const title = titleOf(name, wanted);
  if (!cookie) return { title, advice: [...new Set(findings.map(({ fix }) => fix))] };

  const sentences = [
    'Have the server send the line below, with the Max-Age or Expires that it has now.',
    wanted.httpOnly &&
      'If the page reads this cookie to see who is logged in, set a second cookie that says only that.',
    wanted.hostPrefix && 'The __Host- in the name stops a subdomain from replacing the cookie.',
    wanted.sameSite &&
      cookie.tokenKind === 'session' &&
      'If a link from another site must open the app logged in, use SameSite=Lax instead.',
  ];
  const rejection = findings.find(({ rule }) => rule === 'cookie-rejected');
  return {
    title,
    advice: [sentences.filter(Boolean).join(' '), ...(rejection ? [rejection.fix] : [])],
    change: correctedLine({ ...cookie, name }, wanted),
  };
}
