import * as z from 'zod';
import { validate } from '../../core/validate.js';
import type { Audit } from '../audit.js';
import { parseInput } from '../config.js';

export interface AccountOptions {
  /** Default: `TOKENTRAIL_USERNAME`. It may be empty, for a form that asks for the password alone. */
  username?: string;
  /** Default: `TOKENTRAIL_PASSWORD`. */
  password?: string;
  /** The key of the account's authenticator app, in Base32 or as an `otpauth://` URL. Default: `TOKENTRAIL_TOTP_SECRET`. */
  totpSecret?: string;
}

export interface VisitOptions {
  /** The page's audit. It settles whether the step worked where the page does not show it. */
  audit?: Audit;
  /** The limit for the whole step, in milliseconds; 0 for none. Default 60000. */
  timeout?: number;
  /** If the step fails, a PNG of the page is saved to this file, with the fields blanked. */
  screenshot?: string;
  /** Gets a line for each thing that is done in the page, such as each origin that is typed into. */
  onProgress?: (text: string) => void;
  signal?: AbortSignal;
}

export interface LogInOptions extends VisitOptions, AccountOptions {
  /** The app's URL, as you opened it. Over plain HTTP off loopback, nothing is typed except into its origin. */
  url?: string;
  /** Whether to reload the page after the login, so that the app has to restore the session. Default true. */
  reload?: boolean;
}

export interface LogOutOptions extends VisitOptions {
  /** The control that logs out, for when it is not found by itself. */
  selector?: string;
  /** Helps to find the user's menu. Default: `TOKENTRAIL_USERNAME`. */
  username?: string;
}

const shared = {
  audit: z.custom((value) => typeof (value as Audit | null)?.markLogout === 'function', 'expected an audit'),
  timeout: z
    .number()
    .min(0)
    .max(2 ** 31 - 1),
  screenshot: z.string().min(1),
  onProgress: z.custom((value) => typeof value === 'function', 'expected a function'),
  signal: z.custom(
    (value) => typeof (value as AbortSignal | null)?.aborted === 'boolean',
    'expected an AbortSignal',
  ),
  username: z.string(),
};

const SCHEMAS = {
  logIn: z.strictObject({
    ...shared,
    password: z.string(),
    totpSecret: z.string(),
    url: z.url(),
    reload: z.boolean(),
  }),
  logOut: z.strictObject({ ...shared, selector: z.string().trim().min(1) }),
};

export function checkOptions(name: keyof typeof SCHEMAS, options: unknown): void {
  parseInput(`Bad options for ${name}()`, () => validate(SCHEMAS[name].partial(), options));
}
