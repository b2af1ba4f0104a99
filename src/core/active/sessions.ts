import { opensAccount, predates, type Facts, type Logout, type Read, type TokenRecord } from '../facts.js';
import { wordsOf } from '../tokens/names.js';
import { originOf, parseUrl } from '../urls.js';

/** Picks the reads to repeat, and the values that a session had last. */

const MOST_READS_TRIED = 5;
const ABOUT_THE_USER =
  /\b(?:me|whoami|self|users?|userinfo|session|account|profile|settings|admin|dashboard)\b/;

/** One way in which the app shows who it is to one origin: a token in a header, or else its cookies. */
export interface Carrier {
  bearer: TokenRecord | undefined;
  /** The likeliest to need a login first. */
  reads: Read[];
}

/** The reads of the session that `logout` ended, or of the live one. */
export function readsOf({ reads, logouts, tokens }: Facts, logout?: Logout): Read[] {
  const since = logouts[(logout ? logouts.indexOf(logout) : logouts.length) - 1]?.time ?? 0;
  const last = logouts.at(-1);
  return reads.filter(({ time, tokenIds }) => {
    if (time < since || (logout && time > logout.time)) return false;
    return logout !== undefined || !last || tokenIds.some((id) => tokens[id] && !predates(tokens[id], last));
  });
}

export function carriersOf(facts: Facts, reads: Read[]): Carrier[] {
  const rank = ({ url, isPage }: Read): number =>
    2 * Number(ABOUT_THE_USER.test(wordsOf(parseUrl(url)?.pathname ?? ''))) + Number(isPage);
  const carriers = new Map<string, Carrier>();
  for (const read of reads.toSorted((a, b) => b.time - a.time)) {
    const cookie = read.headers.find(([name]) => name === 'cookie')?.[1];
    const tokens = read.tokenIds.flatMap((id) => facts.tokens[id] ?? []);
    const hasHeader = ({ value }: TokenRecord): boolean =>
      read.headers.some(
        ([name, content]) => name !== 'cookie' && (content.includes(value) || content.startsWith('Basic ')),
      );
    const bearer = tokens.find(
      (token) =>
        hasHeader(token) &&
        (token.kind === 'password') === read.headers.some(([, value]) => value.startsWith('Basic ')),
    );
    const hasCookie = cookie !== undefined && tokens.some((token) => token !== bearer || token.cookie);
    for (const each of [...(bearer ? [bearer] : []), ...(hasCookie ? [undefined] : [])]) {
      // Only the newest token of a kind is tried: an older one may have been replaced.
      const key = `${originOf(read.url)} ${each?.kind ?? 'cookies'}`;
      const carrier = carriers.get(key) ?? { bearer: each, reads: [] };
      carriers.set(key, carrier);
      if (carrier.bearer === each) carrier.reads.push(read);
    }
  }
  return [...carriers.values()].map(({ bearer, reads: own }) => ({
    bearer,
    reads: own.sort((a, b) => rank(b) - rank(a) || a.time - b.time).slice(0, MOST_READS_TRIED),
  }));
}

/** The credential that a cookie of a read held last, before `logout` if one is given. */
export function tokenInCookie(
  { tokens }: Facts,
  read: Read,
  name: string,
  logout?: Logout,
): TokenRecord | undefined {
  const sent = read.tokenIds.map((id) => tokens[id]).find((token) => token?.cookie?.name === name);
  if (!sent) return undefined;
  const first = sent.reissues?.id ?? sent.id;
  const isRenewal = (token: TokenRecord): boolean =>
    token.reissues?.id === first &&
    opensAccount(token) &&
    (token.issuedAt ?? 0) <= (logout?.time ?? Infinity);
  return Object.values(tokens).findLast(isRenewal) ?? sent;
}
