import { setTimeout as delay } from 'node:timers/promises';
import { Secret, TOTP, URI } from 'otpauth';
import { TokenTrailError } from '../errors.js';
import type { AccountOptions } from './options.js';

/** A code with less time left could expire on its way to the server. */
const MIN_CODE_LIFE_MS = 3_000;

export interface Account {
  username: string | undefined;
  password: string;
  totp: TOTP | undefined;
  /** What no output may show. Each code joins it. */
  secrets: string[];
}

function readTotp(text: string): TOTP {
  try {
    const totp = /^otpauth:/i.test(text)
      ? URI.parse(text)
      : new TOTP({ secret: Secret.fromBase32(text.replace(/[\s-]/g, '')) });
    // Six digits are a code, which is easily mistaken for the key.
    if (totp instanceof TOTP && totp.secret.bytes.length >= 5) return totp;
  } catch {
    // The library's message quotes the secret.
  }
  throw new TokenTrailError(
    'bad-input',
    'TOKENTRAIL_TOTP_SECRET must be the key that sets up an authenticator app: Base32, or an otpauth://totp/ URL.',
  );
}

/** A value from a file often ends in a line break, which would send the form early. */
function typeable(name: string, value: string): string {
  const text = value.replace(/[\r\n]+$/, '');
  if (/\p{Cc}/u.test(text))
    throw new TokenTrailError('bad-input', `The ${name} has a character that cannot be typed.`);
  return text;
}

export function readAccount(options: AccountOptions): Account {
  const { env } = process;
  const {
    username = env.TOKENTRAIL_USERNAME,
    password = env.TOKENTRAIL_PASSWORD,
    totpSecret = env.TOKENTRAIL_TOTP_SECRET,
  } = options;
  const typed = typeable('password', password ?? '');
  if (typed === '') {
    throw new TokenTrailError(
      'bad-input',
      "Logging in needs a test account's password in TOKENTRAIL_PASSWORD.",
    );
  }
  const key = totpSecret?.trim();
  const totp = key ? readTotp(key) : undefined;
  return {
    username: username && typeable('username', username),
    password: typed,
    totp,
    secrets: [typed, ...(key && totp ? [key, totp.secret.base32] : [])],
  };
}

export async function freshCode(totp: TOTP): Promise<string> {
  const left = totp.remaining();
  if (left < MIN_CODE_LIFE_MS) await delay(left + 1);
  return totp.generate();
}
