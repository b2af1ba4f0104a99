import { accessTokenLongLived } from './access-token-long-lived.js';
import { cookieMissingHttpOnly } from './cookie-missing-httponly.js';
import { cookieMissingSecure } from './cookie-missing-secure.js';
import { cookieRejected } from './cookie-rejected.js';
import { cookieTooBroad } from './cookie-too-broad.js';
import { cookieValueExposed } from './cookie-value-exposed.js';
import { cookieWeakSameSite } from './cookie-weak-samesite.js';
import { corsCredentialsReflected } from './cors-credentials-reflected.js';
import { refreshNotRateLimited } from './refresh-not-rate-limited.js';
import { refreshNotRotated } from './refresh-not-rotated.js';
import { refreshRace } from './refresh-race.js';
import { refreshReplayAccepted } from './refresh-replay-accepted.js';
import { refreshReplayKeepsSession } from './refresh-replay-keeps-session.js';
import { refreshTokenInResponse } from './refresh-token-in-response.js';
import { refreshValidAfterLogout } from './refresh-valid-after-logout.js';
import { serviceWorkerCanReachToken } from './service-worker-can-reach-token.js';
import { serviceWorkerControlsAuth } from './service-worker-controls-auth.js';
import { serviceWorkerReadsToken } from './service-worker-reads-token.js';
import { serviceWorkerScopeWidened } from './service-worker-scope-widened.js';
import { serviceWorkerStoresToken } from './service-worker-stores-token.js';
import { tokenBroadcast } from './token-broadcast.js';
import { tokenInCacheStorage } from './token-in-cache-storage.js';
import { tokenInConsole } from './token-in-console.js';
import { tokenInIndexedDb } from './token-in-indexeddb.js';
import { tokenInLocalStorage } from './token-in-local-storage.js';
import { tokenInReadableCookie } from './token-in-readable-cookie.js';
import { tokenInSessionStorage } from './token-in-session-storage.js';
import { tokenInUrl } from './token-in-url.js';
import { tokenOverPlaintext } from './token-over-plaintext.js';
import { tokenPostedCrossOrigin } from './token-posted-cross-origin.js';
import { tokenPostedToAnyOrigin } from './token-posted-to-any-origin.js';
import { tokenResponseCacheable } from './token-response-cacheable.js';
import { tokenSentToThirdParty } from './token-sent-to-third-party.js';
import { tokenSurvivesLogout } from './token-survives-logout.js';
import { tokenInDom } from './token-in-dom.js';
import { tokenInGlobal } from './token-in-global.js';
import { tokenInWindowName } from './token-in-window-name.js';
import { tokenInEncryptedStorage } from './token-in-encrypted-storage.js';
import { tokenInFileSystem } from './token-in-file-system.js';
import { passwordInCookie } from './password-in-cookie.js';
import { sessionNotRenewed } from './session-not-renewed.js';
import { sessionValidAfterLogout } from './session-valid-after-logout.js';
import type { Rule } from './rule.js';

export const RULES: readonly Rule[] = [
  tokenInLocalStorage,
  tokenInSessionStorage,
  tokenInIndexedDb,
  tokenBroadcast,
  tokenPostedToAnyOrigin,
  tokenPostedCrossOrigin,
  cookieMissingHttpOnly,
  cookieMissingSecure,
  cookieWeakSameSite,
  cookieTooBroad,
  cookieRejected,
  cookieValueExposed,
  serviceWorkerScopeWidened,
  serviceWorkerControlsAuth,
  serviceWorkerCanReachToken,
  serviceWorkerReadsToken,
  serviceWorkerStoresToken,
  tokenInCacheStorage,
  tokenInReadableCookie,
  tokenInUrl,
  tokenSentToThirdParty,
  tokenOverPlaintext,
  tokenInConsole,
  refreshTokenInResponse,
  tokenResponseCacheable,
  refreshNotRotated,
  refreshRace,
  accessTokenLongLived,
  tokenSurvivesLogout,
  corsCredentialsReflected,
  refreshReplayAccepted,
  refreshReplayKeepsSession,
  refreshValidAfterLogout,
  refreshNotRateLimited,
  tokenInDom,
  tokenInGlobal,
  tokenInWindowName,
  tokenInFileSystem,
  tokenInEncryptedStorage,
  passwordInCookie,
  sessionNotRenewed,
  sessionValidAfterLogout,
];
