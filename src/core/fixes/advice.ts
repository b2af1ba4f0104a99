import type { Finding } from '../schema/report.js';

const PASSWORD =
  'Send the password only in the body of the login request, and keep no copy of it. To keep the user logged in, have the server set an HttpOnly session cookie.';

const SESSION =
  'Keep the session token only in an HttpOnly cookie that the server sets. Script then needs no copy of it.';

/** A rule's advice on access and refresh tokens does not fit a password, or an app that has only a session token. */
export function adviceOf({ rule, fix, sdk, tokenKinds }: Finding): string[] {
  const isAboutOtherKinds =
    sdk === undefined && rule.startsWith('token-') && /access token|Authorization/.test(fix);
  if (!isAboutOtherKinds) return [fix];
  const isAlone = tokenKinds.length === 1;
  if (tokenKinds.includes('password')) return isAlone ? [PASSWORD] : [PASSWORD, fix];
  return isAlone && tokenKinds[0] === 'session' ? [SESSION] : [fix];
}
