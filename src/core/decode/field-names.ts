/** The name of everything inside a record that is known to be public. */
export const PUBLIC_RECORD = 'public key';

const GENERIC_KEY = /^(?:value|val|secret|token|raw|data|jwt|jwtToken)$/i;
const NAMING_KEYS = ['credentialType', 'key', 'name', 'kind', 'type', 'id'];

export type Holder = Record<string, unknown>;

/** Firebase's installation record has fields named refreshToken and authToken, and identifies no user. */
function isInstallation(holder: Holder): boolean {
  const { fid, authToken } = holder;
  if (typeof fid !== 'string' || !/^[\w-]{22}$/.test(fid)) return false;
  return 'registrationStatus' in holder || (typeof authToken === 'object' && authToken !== null);
}

/** The name that describes `holder[key]`. A generic key, such as `value`, borrows one from around it. */
export function nameOfField(holder: Holder, key: string, holderName: string): string {
  if (holderName === PUBLIC_RECORD || isInstallation(holder)) return PUBLIC_RECORD;
  if (key === 'id' && /session$/i.test(holderName)) return 'session id';
  if (key.length > 8 || !GENERIC_KEY.test(key)) return key;
  // A GraphQL mutation called refreshToken returns { token, refreshToken }.
  if (Object.hasOwn(holder, holderName)) return key;
  let name = holderName;
  for (const naming of NAMING_KEYS) {
    const sibling = holder[naming];
    if (typeof sibling === 'string' && /token|jwt/i.test(sibling)) {
      name = sibling;
      break;
    }
  }
  return /token|jwt/i.test(key) && !/token|jwt/i.test(name) ? `${name} ${key}`.trim() : name || key;
}

// Both start at the separator and look back, which keeps them linear. Percent-encoding leaves ' as it is.
const FORM_PAIR = /=(?<=(?:^|[?&#;,\s])([\w.[\]-]{1,80})=)([^&;,#\s"']+(?:'%[^&;,#\s"']*)*)/g;
const QUOTED_PAIR = /:(?<=([\w-]{2,80})["']?\s?:)\s?["']([^"'\s]{8,})["']/g;

/** `name=value` and `"name": "value"` in text that does not parse as JSON. */
export function visitPairs(text: string, visit: (value: string, name: string) => void): void {
  if (text.includes('=')) for (const match of text.matchAll(FORM_PAIR)) visit(match[2] ?? '', match[1] ?? '');
  if (text.includes('"') || text.includes("'")) {
    for (const match of text.matchAll(QUOTED_PAIR)) visit(match[2] ?? '', match[1] ?? '');
  }
}
