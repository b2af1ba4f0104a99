import { getPublicSuffix, parse as parseHost } from 'tldts';
import { parseDate } from 'tough-cookie';
import { isLoopback, parseUrl } from '../urls.js';

// Written against Chromium's behaviour, which a browser test checks. Cookie libraries follow the RFC instead,
// and drop the invalid attributes that the rules have to report. Only the date is read by one.

export interface SetCookie {
  name: string;
  value: string;
  httpOnly: boolean;
  secure: boolean;
  partitioned: boolean;
  /** As written, valid or not. */
  sameSite?: string | undefined;
  domain?: string | undefined;
  path?: string | undefined;
  expiresAt?: number | undefined;
}

/** A cookie in the browser's own jar. */
export type BrowserCookie = SetCookie & { hostOnly: boolean; host: string; path: string };

const LONGEST_PAIR = 4096;
const LONGEST_ATTRIBUTE = 1024;

function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && (text[start] === ' ' || text[start] === '\t')) start++;
  while (end > start && (text[end - 1] === ' ' || text[end - 1] === '\t')) end--;
  return text.slice(start, end);
}

function splitPair(pair: string): [string, string | undefined] {
  const equals = pair.indexOf('=');
  return equals < 0 ? [trim(pair), undefined] : [trim(pair.slice(0, equals)), trim(pair.slice(equals + 1))];
}

export function parseCookieHeader(header: string): [string, string][] {
  return header
    .split(';')
    .map(splitPair)
    .flatMap(([name, value]): [string, string][] =>
      value !== undefined ? [[name, value]] : name ? [['', name]] : [],
    );
}

export function parseSetCookie(line: string, now: number): SetCookie {
  const [pair = '', ...rest] = line.split(';');
  const [first, second] = splitPair(pair);
  const attributes = new Map<string, string>();
  for (const [name, value = ''] of rest.map(splitPair)) {
    if (value.length <= LONGEST_ATTRIBUTE) attributes.set(name.toLowerCase(), value);
  }
  const maxAge = attributes.get('max-age') ?? '';
  const path = attributes.get('path');
  return {
    name: second === undefined ? '' : first,
    value: second ?? first,
    httpOnly: attributes.has('httponly'),
    secure: attributes.has('secure'),
    partitioned: attributes.has('partitioned'),
    sameSite: attributes.get('samesite'),
    domain: attributes.get('domain')?.replace(/^\./, '').toLowerCase() || undefined,
    path: path?.startsWith('/') ? path : undefined,
    expiresAt: /^[+-]?\d+$/.test(maxAge)
      ? now + Number(maxAge) * 1000
      : parseDate(attributes.get('expires'))?.getTime(),
  };
}

export function isDeletion(cookie: SetCookie, now: number): boolean {
  return cookie.expiresAt !== undefined && cookie.expiresAt <= now;
}

export function sameSiteOf({
  sameSite,
}: Pick<SetCookie, 'sameSite'>): 'strict' | 'lax' | 'none' | 'absent' | 'invalid' {
  const value = sameSite?.toLowerCase();
  if (value === undefined) return 'absent';
  return value === 'strict' || value === 'lax' || value === 'none' ? value : 'invalid';
}

export function domainMatches(host: string, domain: string): boolean {
  return host === domain || (host.endsWith(`.${domain}`) && !parseHost(host).isIp);
}

export function pathMatches(path: string, cookiePath: string): boolean {
  return path === cookiePath || path.startsWith(cookiePath.endsWith('/') ? cookiePath : `${cookiePath}/`);
}

const isPublicSuffix = (domain: string): boolean =>
  getPublicSuffix(domain, { allowPrivateDomains: true }) === domain;

export function scopeOf(cookie: SetCookie, url: string): { domain: string; hostOnly: boolean; path: string } {
  const { hostname = '', pathname = '/' } = parseUrl(url) ?? {};
  const { domain } = cookie;
  return {
    domain: domain ?? hostname,
    hostOnly: domain === undefined || isPublicSuffix(domain) || Boolean(parseHost(hostname).isIp),
    path: cookie.path ?? (pathname.slice(0, pathname.lastIndexOf('/')) || '/'),
  };
}

/** Why the browser drops this cookie whatever the request was, or undefined if it has no such reason. */
export function rejectionOf(cookie: SetCookie, url: string): string | undefined {
  const { name, value, secure, domain } = cookie;
  const host = parseUrl(url)?.hostname ?? '';
  const prefixed = (prefix: string): boolean => (name || value).toLowerCase().startsWith(prefix);
  const size = new TextEncoder().encode(name + value).length;
  if (size > LONGEST_PAIR) return `its name and value are ${size} bytes, over the limit of ${LONGEST_PAIR}`;
  // oxlint-disable-next-line no-control-regex
  if (/[\x00-\x1f\x7f]/.test(name + value)) return 'it holds a control character';
  if (name === '' && (value === '' || value.includes('=') || /^__(?:host|secure|http)-/i.test(value)))
    return 'it has no name';
  if (secure && !/^(?:https|wss):/.test(url) && !isLoopback(url))
    return 'it is Secure but was set over plain HTTP';
  if (domain !== undefined && !domainMatches(host, domain))
    return `its Domain, ${domain}, does not cover ${host}`;
  if (domain !== undefined && domain !== host && isPublicSuffix(domain))
    return `its Domain, ${domain}, is a public suffix`;
  if (prefixed('__secure-') && !secure) return 'the __Secure- prefix requires Secure';
  const namesDomain = domain !== undefined && !parseHost(host).isIp;
  if (prefixed('__host-') && (!secure || namesDomain || cookie.path !== '/')) {
    return 'the __Host- prefix requires Secure, Path=/ and no Domain';
  }
  if ((prefixed('__http-') || prefixed('__host-http-')) && !(secure && cookie.httpOnly)) {
    return 'the __Http- prefix requires Secure and HttpOnly';
  }
  if (sameSiteOf(cookie) === 'none' && !secure) return 'SameSite=None requires Secure';
  if (cookie.partitioned && !secure) return 'Partitioned requires Secure';
  return undefined;
}
