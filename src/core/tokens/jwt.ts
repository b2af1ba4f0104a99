import { decodeJwt, decodeProtectedHeader } from 'jose';
import type { Token } from '../schema/report.js';
import type { TokenKind } from '../schema/terms.js';

export type Claims = Record<string, unknown>;

export interface Jose {
  format: 'jwt' | 'jwe';
  header: Claims;
  claims: Claims;
}

export function parseJose(value: string): Jose | undefined {
  if (!value.startsWith('ey') && !value.startsWith('ew')) return undefined;
  try {
    const header: Claims = { ...decodeProtectedHeader(value) };
    if (typeof header.alg !== 'string') return undefined;
    if (typeof header.enc === 'string') return { format: 'jwe', header, claims: {} };
    return { format: 'jwt', header, claims: decodeJwt(value) };
  } catch {
    return undefined;
  }
}

const parsed = new WeakMap<object, Jose | undefined>();

/** For a token's record, which every report asks about again. */
export function joseOf(token: { readonly value: string }): Jose | undefined {
  if (!parsed.has(token)) parsed.set(token, parseJose(token.value));
  return parsed.get(token);
}

/** A signed value that grants no session: a DPoP proof, Supabase's anon key, Firebase's installation. */
export function isPublicJose({ header, claims }: Jose): boolean {
  if (header.typ === 'dpop+jwt' || header.typ === 'oauth-authz-req+jwt') return true;
  if (claims.role === 'anon' && claims.sub === undefined) return true;
  const isAppCheck = typeof claims.iss === 'string' && claims.iss.includes('firebaseappcheck');
  return isAppCheck || 'fid' in claims || 'response_type' in claims;
}

export function kindOfJose({ header, claims }: Jose): TokenKind | undefined {
  const stated = [claims.token_use, claims.typ, claims.token_type, claims.type, header.typ]
    .filter((each) => typeof each === 'string')
    .join(' ')
    .toLowerCase();
  if (/refresh|offline|\brt\+jwt/.test(stated)) return 'refresh';
  if (/access|bearer|\bat\+jwt/.test(stated)) return 'access';
  return /\bid(?:\b|_)/.test(stated) || 'at_hash' in claims || 'nonce' in claims ? 'id' : undefined;
}

const TECHNICAL_CLAIMS = new Set(
  'iss aud azp exp iat nbf auth_time scope scp client_id cid typ token_use token_type role acr amr aal ver'.split(
    ' ',
  ),
);
const TECHNICAL_HEADERS = new Set(['alg', 'enc', 'typ', 'cty', 'kid']);

/** What a report may show: how the token works, and nothing about whose it is. */
export function describeJose({ header, claims }: Jose): NonNullable<Token['jwt']> {
  const keep = (fields: Claims, names: Set<string>): Claims =>
    Object.fromEntries(Object.entries(fields).filter(([name, value]) => names.has(name) && isPlain(value)));
  const shown = keep(claims, TECHNICAL_CLAIMS);
  return {
    header: keep(header, TECHNICAL_HEADERS),
    claims: shown,
    withheld: Object.keys(claims).filter((name) => !Object.hasOwn(shown, name)),
  };
}

function isPlain(value: unknown): boolean {
  return [value].flat().every((item) => typeof item !== 'object');
}
