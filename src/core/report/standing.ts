import { isCredential, type Exposure, type Facts, type Hit, type TokenRecord } from '../facts.js';
import type { Settings } from '../schema/settings.js';

/** Later evidence, or the user, can show that a value is no token after all. Rules never see such a value.
 * And a session cookie that the server renews again and again is one token to them. */

function withdrawalTest(facts: Facts, settings: Settings): (token: TokenRecord) => boolean {
  const notTokens = new Set(settings.notTokens.map((name) => name.toLowerCase()));
  const logins = new Map(facts.logins.map((login) => [login.id, login]));
  const firm = new Set(
    Object.values(facts.tokens).flatMap((token) =>
      isCredential(token) && !token.fallback && !token.reissues ? (token.login ?? []) : [],
    ),
  );
  return (token) => {
    if (
      token.names?.some((name) =>
        [name, name.replace(/.* /, '')].some((each) => notTokens.has(each.toLowerCase())),
      )
    )
      return true;
    if (token.proof !== undefined || token.opensNothing) return token.proof === undefined;
    const login = logins.get(token.login ?? 0);
    if (!login || token.kind === 'password') return false;
    if (token.fallback && token.kind === 'link') return !firm.has(login.id);
    if (token.fallback) {
      // A later step of the same login, such as a one-time code, may be the one that hands out the credential.
      const end = facts.logouts.find(({ time }) => time > login.time)?.time ?? Infinity;
      if (
        facts.logins.some(
          ({ id, time, refusal }) => firm.has(id) && !refusal && time >= login.time && time < end,
        )
      )
        return true;
    }
    // A server may give a new cookie to anybody, also to someone whom it has just turned away.
    const isByCookie = token.issuedAsCookie || (token.kind === 'link' && login.byLink);
    return login.refusal !== undefined && !login.issuedTokens && isByCookie === true;
  };
}

function mergeHits(a: Hit | undefined, b: Hit): Hit {
  if (!a) return b;
  const newer = a.last > b.last ? a : b;
  return { ...newer, first: Math.min(a.first, b.first), count: a.count + b.count };
}

/** The facts, with the tokens that stand. */
export function standingFacts(facts: Facts, settings: Settings): Facts {
  const isWithdrawn = withdrawalTest(facts, settings);
  /** The id that a token goes by instead of its own, or null for one that is withdrawn. */
  const renamed = new Map<string, string | null>();
  for (const token of Object.values(facts.tokens)) {
    const first = token.kind === 'session' ? facts.tokens[token.reissues?.id ?? ''] : undefined;
    if (isWithdrawn(first ?? token)) renamed.set(token.id, null);
    else if (first?.kind === 'session') renamed.set(token.id, first.id);
  }
  if (renamed.size === 0) return facts;

  const renewed = new Set(renamed.values());
  const idOf = (id: string): string | undefined => (renamed.has(id) ? (renamed.get(id) ?? undefined) : id);
  const mapRecord = <Item>(
    record: Record<string, Item>,
    map: (item: Item) => Item | undefined,
  ): Record<string, Item> =>
    Object.fromEntries(
      Object.entries(record).flatMap(([key, item]) => {
        const mapped = map(item);
        return mapped ? [[key, mapped]] : [];
      }),
    );
  const withIds = <Item extends { tokenIds: string[] }>(item: Item): Item | undefined => {
    const tokenIds = [...new Set(item.tokenIds.flatMap((id) => idOf(id) ?? []))];
    return tokenIds.length > 0 ? { ...item, tokenIds } : undefined;
  };
  const withId = <Item extends { tokenId: string }>(item: Item): Item[] => {
    const tokenId = idOf(item.tokenId);
    return tokenId ? [{ ...item, tokenId }] : [];
  };
  const rekey = <Item>(
    byToken: Record<string, Item>,
    merge: (a: Item | undefined, b: Item) => Item,
  ): Record<string, Item> => {
    const result: Record<string, Item> = {};
    for (const [own, item] of Object.entries(byToken)) {
      const id = idOf(own);
      if (id) result[id] = merge(result[id], item);
    }
    return result;
  };
  const unlessEmpty = <Item>(item: Item, content: object): Item | undefined =>
    Object.keys(content).length > 0 ? item : undefined;
  return {
    ...facts,
    tokens: mapRecord(facts.tokens, (token) =>
      renamed.has(token.id)
        ? undefined
        : renewed.has(token.id)
          ? { ...token, dormant: false, inherited: token.inherited ?? token.issuedAt === undefined }
          : token,
    ),
    exposures: mapRecord(facts.exposures, (exposure): Exposure | undefined => {
      const hits = rekey(exposure.hits, mergeHits);
      return unlessEmpty({ ...exposure, hits }, hits);
    }),
    holdings: mapRecord(facts.holdings, (holding) => {
      const tokens = rekey(holding.tokens, (_, step) => step);
      return unlessEmpty({ ...holding, tokens }, tokens);
    }),
    cookies: mapRecord(facts.cookies, (cookie) => ({
      ...cookie,
      tokenId: idOf(cookie.tokenId ?? '') || undefined,
    })),
    issuedCookies: mapRecord(facts.issuedCookies, withIds),
    tokenResponses: mapRecord(facts.tokenResponses, withIds),
    active: facts.active && {
      ...facts.active,
      checks: mapRecord(facts.active.checks, (check) => withId(check)[0] ?? check),
    },
    refreshes: facts.refreshes.flatMap(withId),
    logouts: facts.logouts.map((logout) => ({ ...logout, survivors: logout.survivors.flatMap(withId) })),
  };
}
