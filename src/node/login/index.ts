import type { AuditablePage } from '../drivers/driver.js';
import type { LogInOptions, LogOutOptions } from './options.js';

export type { LogInOptions, LogOutOptions };

/**
 * Logs in on a Puppeteer or Playwright page that shows the app: finds the form, sends the password once, and reloads.
 * Rejects with the code `login-failed` and a message that says what was seen.
 */
export async function logIn(page: AuditablePage, options: LogInOptions = {}): Promise<void> {
  return (await import('./log-in.js')).logIn(page, options);
}

/**
 * Finds and presses the control that logs out, and calls `markLogout()` on the `audit` option.
 * Rejects with the code `logout-failed` if there is none, or the app stays logged in.
 */
export async function logOut(page: AuditablePage, options: LogOutOptions = {}): Promise<void> {
  return (await import('./log-out.js')).logOut(page, options);
}
