import { getDomain } from 'tldts';

export function parseUrl(url: string, base?: string): URL | undefined {
  try {
    return new URL(url, base);
  } catch {
    return undefined;
  }
}

/** A WebSocket counts as its HTTP origin's own. */
export function originOf(url: string): string {
  return parseUrl(url)?.origin.replace(/^ws/, 'http') ?? 'null';
}

export function hostOf(url: string): string {
  return parseUrl(url)?.hostname ?? '';
}

export function withoutQuery(url: string): string {
  return url.replace(/[?#].*/s, '').replace(/^(\w+:\/\/)[^/]*@/, '$1');
}

export function withoutFragment(url: string): string {
  return url.replace(/#.*/s, '');
}

/** The registrable domain, or the host where there is none. */
export function siteOf(url: string): string {
  const host = hostOf(url);
  return getDomain(host, { allowPrivateDomains: true }) ?? host;
}

export function isLoopback(url: string): boolean {
  return /^(?:(?:.+\.)?localhost\.?|127(?:\.\d+){3}|\[::1\])$/.test(hostOf(url));
}

export function isPlaintext(url: string): boolean {
  return /^(?:http|ws):/.test(url) && !isLoopback(url);
}

/** `*` stands for any text. Pieces are placed left to right, so this never backtracks. */
export function matchesGlob(glob: string, text: string): boolean {
  const [first = '', ...rest] = glob.split('*');
  const last = rest.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const piece of rest) {
    position = text.indexOf(piece, position);
    if (position < 0) return false;
    position += piece.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

/** Matches an origin from the settings: `https://*.example.com`, `http://localhost:*`. */
export function matchesOrigin(pattern: string, origin: string): boolean {
  const anyPort = /:\*\/?$/.test(pattern);
  const wanted = originOf(pattern.replace(/:\*\/?$/, '').replace('*', 'any-subdomain'));
  return matchesGlob(wanted.replace('any-subdomain', '*'), anyPort ? origin.replace(/:\d+$/, '') : origin);
}

export function matchesEndpoint(pattern: string, url: string): boolean {
  const subject = pattern.startsWith('/') ? (parseUrl(url)?.pathname ?? '') : withoutQuery(url);
  return matchesGlob(withoutQuery(pattern), subject);
}

/** Development servers take whatever port is free, so ids leave loopback ports out. */
export function withoutLoopbackPorts(text: string): string {
  return text.replace(/(localhost|127\.\d{1,3}\.\d{1,3}\.\d{1,3}|\[::1\])(?::|%3A)\d{1,5}/gi, '$1');
}

/** Whether an address is where a provider sends the user back to, with a code or with tokens. */
export function isCallback(url: string): boolean {
  const { search = '', hash = '' } = parseUrl(url) ?? {};
  const parameters = new URLSearchParams(`${search.slice(1)}&${hash.slice(1)}`);
  return (
    (parameters.has('code') && parameters.has('state')) ||
    parameters.has('access_token') ||
    parameters.has('id_token')
  );
}
