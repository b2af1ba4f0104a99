import { expect, test } from 'vitest';
import { sdkAdvice } from '../../src/core/rules/sdk-advice.js';

const RULES = {
  localStorage: 'token-in-local-storage',
  sessionStorage: 'token-in-session-storage',
  indexedDB: 'token-in-indexeddb',
  cookie: 'token-in-readable-cookie',
  broadcastChannel: 'token-broadcast',
};

// Default names that the SDK suite does not reach. It checks the others against the libraries themselves.
test.each([
  ['localStorage', 'oidc.user:https://id.example:spa', 'oidc-client-ts', 'InMemoryWebStorage'],
  ['sessionStorage', 'firebase:authUser:key:[DEFAULT]', 'firebase', 'inMemoryPersistence'],
  ['cookie', 'sb-project-auth-token.0', '@supabase/ssr', 'createServerClient'],
  ['cookie', 'okta-token-storage_idToken', '@okta/okta-auth-js', "storageType: 'memory'"],
  ['localStorage', 'uid.tid-login.windows.net-refreshtoken-spa--', '@azure/msal-browser', 'memoryStorage'],
  ['broadcastChannel', '0oa1b2c3d4E5F6g7h8i9-sync', '@okta/okta-auth-js', 'syncStorage: false'],
  ['localStorage', 'localforage/session', 'localforage', 'no safe setting'],
  ['localStorage', 'pubkey.broadcastChannel-auth', 'broadcast-channel', 'No method is safe'],
])('%s %s belongs to %s', (surface, location, sdk, setting) => {
  expect(sdkAdvice({ rule: RULES[surface], surface, location })).toEqual({
    sdk,
    fix: expect.stringContaining(setting),
  });
});

test.each([
  ['localStorage', 'auth'],
  ['localStorage', 'my-persist:root'],
  ['localStorage', 'sb-project-auth-token-code-verifier'],
  ['indexedDB', 'firebaseLocalStorageDbCopy/users'],
  ['cookie', 'persist:root'],
  ['broadcastChannel', 'auth-sync'],
])('%s %s belongs to no known library', (surface, location) => {
  expect(sdkAdvice({ rule: RULES[surface], surface, location })).toBeUndefined();
});

test.each(['token-survives-logout', 'cookie-weak-samesite', 'cookie-too-broad', 'cookie-value-exposed'])(
  "a library's advice does not replace the fix of %s",
  (rule) => {
    expect(sdkAdvice({ rule, surface: 'cookie', location: 'sb-project-auth-token' })).toBeUndefined();
  },
);

test.each([
  ['refresh-token-in-response', '/api/auth/session', [], 'Auth.js'],
  ['refresh-token-in-response', '/auth/session', ['__Secure-authjs.session-token.0'], 'Auth.js'],
  ['token-in-dom', '/account', ['next-auth.session-token'], 'Auth.js'],
  ['token-in-dom', '/account', ['better-auth.session_token'], undefined],
  ['refresh-token-in-response', '/api/auth/get-session', ['sid'], undefined],
  ['token-response-cacheable', '/api/auth/session', ['authjs.session-token'], undefined],
])('%s at %s with the cookies %j gets advice for %s', (rule, path, cookieNames, sdk) => {
  const surface = rule === 'token-in-dom' ? 'dom' : 'response';
  const advice = sdkAdvice({ rule, surface, location: `https://app.example${path}`, cookieNames });
  expect(advice).toEqual(sdk && { sdk, fix: expect.stringContaining('session callback') });
});

test('Auth.js is not blamed for a password in the page', () => {
  const inPage = {
    rule: 'token-in-dom',
    surface: 'dom',
    location: 'input',
    cookieNames: ['authjs.session-token'],
  };
  expect(sdkAdvice({ ...inPage, tokenKinds: ['password'] })).toBeUndefined();
  expect(sdkAdvice({ ...inPage, tokenKinds: ['access'] }).sdk).toBe('Auth.js');
});
