import { labelsOf, type Facts, type Logout, type TokenRecord } from '../facts.js';
import { hintedKind } from '../tokens/names.js';
import { isUnguessable } from '../tokens/unguessable.js';
import { judgeOthers } from './other-cookies.js';
import { offerOf, Reader, valueOf, type Cookie, type Verdict } from './reader.js';
import type { Run } from './run.js';
import { tokenInCookie, type Carrier } from './sessions.js';

/** Finds out by experiment which values open the account. */

const MOST_COOKIES = 12;

export interface Trial {
  verdict: Verdict;
  reader: Reader;
  /** The tokens that were tried and, where the read opened, that it needed. */
  tokens: TokenRecord[];
}

function labelOf(facts: Facts, token: TokenRecord): string {
  return labelsOf(facts).get((token.kind === 'session' && token.reissues?.id) || token.id) ?? 'a cookie';
}

function cookiesOf({ tools: { facts } }: Run, reader: Reader, logout?: Logout): Cookie[] {
  return reader.cookies.map(([name, value]) => {
    const token = tokenInCookie(facts, reader.read, name, logout);
    return { pair: [name, token?.cookie?.value ?? value], token };
  });
}

/** Tries a carrier's reads until one can tell. With `logout`, the values are those of the session that it ended. */
export async function tryCarrier(
  run: Run,
  { bearer, reads }: Carrier,
  logout?: Logout,
): Promise<Trial | undefined> {
  let trial: Trial | undefined;
  for (const read of reads) {
    const reader = new Reader(run, read, logout ? 'After logout' : 'Verify');
    const cookies = bearer ? [] : cookiesOf(run, reader, logout);
    const offer = bearer
      ? { label: labelOf(run.tools.facts, bearer), headers: reader.credentialHeaders }
      : offerOf(cookies);
    const verdict = await reader.try(offer);
    const tokens = bearer ? [bearer] : cookies.flatMap(({ token }) => token ?? []);
    if (verdict === 'open') {
      if (bearer) reader.prove(bearer.value);
      return {
        verdict,
        reader,
        tokens: bearer
          ? tokens
          : await findSession(
              run,
              reader,
              cookies,
              reads.find(({ isPage }) => isPage),
              logout,
            ),
      };
    }
    // If the app also sent a token in a header, a refusal of the cookies alone says nothing about them.
    const isFair =
      bearer !== undefined || reader.credentialHeaders.length === 0 || tokens.some(({ proof }) => proof);
    if (verdict === 'closed' && isFair) return { verdict, reader, tokens };
    if (isFair) trial ??= { verdict: 'unclear', reader, tokens };
  }
  return trial;
}

/** Given cookies that open a read, finds the fewest that do, and tests the others. Returns the needed tokens. */
async function findSession(
  run: Run,
  reader: Reader,
  cookies: Cookie[],
  page: Reader['read'] | undefined,
  logout?: Logout,
): Promise<TokenRecord[]> {
  const { facts } = run.tools;
  const isDoubted = (cookie: Cookie): boolean =>
    facts.candidates.some(({ value, doubt }) => doubt && value === valueOf(cookie));
  // A session cookie from before the login can go on beside those that the login set.
  const mayBeKeptSession = (cookie: Cookie): boolean =>
    hintedKind(cookie.pair[0]) !== undefined && isUnguessable(valueOf(cookie));
  const suspects = cookies
    .filter((cookie) => cookie.token || isDoubted(cookie) || mayBeKeptSession(cookie))
    .slice(0, MOST_COOKIES);
  let session: Cookie[] | undefined = cookies.length === 1 ? cookies : undefined;
  for (const cookie of session ? [] : suspects) {
    if ((await reader.try(offerOf([cookie]))) !== 'open') continue;
    session = [cookie];
    break;
  }
  if (!session) {
    session = cookies;
    const unlikelyFirst = [...cookies.filter((cookie) => !suspects.includes(cookie)), ...suspects];
    for (const cookie of unlikelyFirst.slice(-MOST_COOKIES)) {
      const fewer: Cookie[] = session.filter((each) => each !== cookie);
      if (fewer.length > 0 && (await reader.try(offerOf(fewer))) === 'open') session = fewer;
    }
    if (cookies.length > MOST_COOKIES) return suspects.flatMap(({ token }) => token ?? []);
  }
  for (const cookie of session) {
    if (valueOf(cookie))
      reader.prove(
        valueOf(cookie),
        cookie.pair[0],
        session.filter((each) => each !== cookie),
      );
  }
  // After a logout, a cookie that opens nothing may only have been revoked.
  if (!logout) await judgeOthers(run, reader, page, { session, cookies, suspects });
  return session.flatMap(
    (cookie) => Object.values(facts.tokens).find(({ value }) => value === valueOf(cookie)) ?? [],
  );
}
