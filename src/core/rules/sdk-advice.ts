import type { Finding } from '../schema/report.js';
import type { Surface, TokenKind } from '../schema/terms.js';

/** A library's default name for a place, and the library's own setting that keeps tokens out of it. */
interface KnownPlace {
  sdk: string;
  surfaces: readonly Surface[];
  name: RegExp;
  fix: string;
  /** The setting as code, where the library has one. */
  option?: string;
}

const WEB_STORAGE = ['localStorage', 'sessionStorage'] as const;

const SUPABASE_NAME = /^sb-.+-auth-token(?:\.\d*)?$/;

const MSAL_FIX =
  "Set cache: { cacheLocation: 'memoryStorage' } in the MSAL configuration, and sign in with loginPopup or ssoSilent: a login by redirect does not work with a cache in memory.";

const FIREBASE_FIX =
  'Create Auth with initializeAuth(app, { persistence: inMemoryPersistence }), or call setPersistence(auth, inMemoryPersistence) before sign-in. To stay signed in across reloads, have your server exchange the ID token for an HttpOnly session cookie.';

const MSAL_OPTION = "cache: { cacheLocation: 'memoryStorage' }";

const FIREBASE = {
  sdk: 'firebase',
  fix: FIREBASE_FIX,
  option: 'initializeAuth(app, { persistence: inMemoryPersistence })',
};

const OKTA_OPTION =
  "storageManager: { token: { storageType: 'memory', storageTypes: [] } },\nservices: { syncStorage: false },";

const KNOWN_PLACES: readonly KnownPlace[] = [
  {
    sdk: 'oidc-client-ts',
    surfaces: WEB_STORAGE,
    name: /^oidc\.user:/,
    fix: 'Pass userStore: new WebStorageStateStore({ store: new InMemoryWebStorage() }) to UserManager, and call signinSilent() after a reload.',
    option: 'userStore: new WebStorageStateStore({ store: new InMemoryWebStorage() })',
  },
  {
    sdk: '@auth0/auth0-spa-js',
    surfaces: ['localStorage'],
    name: /^@@auth0spajs@@::/,
    fix: "Remove cacheLocation: 'localstorage'. With the default, 'memory', and useRefreshTokens: true, the SDK keeps the refresh token in a web worker.",
    option: "cacheLocation: 'memory',\nuseRefreshTokens: true,",
  },
  {
    sdk: '@supabase/supabase-js',
    surfaces: [...WEB_STORAGE, 'broadcastChannel'],
    name: SUPABASE_NAME,
    fix: 'Pass auth: { persistSession: false } to createClient. The session then stays in memory and is not broadcast, and a reload ends it. A custom auth.storage does not stop the broadcast. For a lasting session, sign in on your server and give the browser an HttpOnly cookie.',
    option: 'createClient(url, key, { auth: { persistSession: false } })',
  },
  {
    sdk: '@supabase/ssr',
    surfaces: ['cookie'],
    name: SUPABASE_NAME,
    fix: 'createBrowserClient has no safe setting: it reads and writes this cookie from script. Call Supabase only through createServerClient, with cookieOptions: { httpOnly: true, secure: true }.',
    option: 'createServerClient(url, key, { cookies, cookieOptions: { httpOnly: true, secure: true } })',
  },
  { ...FIREBASE, surfaces: ['indexedDB'], name: /^firebaseLocalStorageDb(?:\/|$)/ },
  { ...FIREBASE, surfaces: WEB_STORAGE, name: /^firebase:authUser:/ },
  {
    sdk: '@azure/msal-browser',
    surfaces: WEB_STORAGE,
    name: /^msal\.\d+[|-]|-(?:login\.windows\.net|login\.microsoftonline\.com)-(?:access|refresh|id)token-/,
    fix: `${MSAL_FIX} MSAL's localStorage encryption does not stop script, because its key is in the readable cookie msal.cache.encryption.`,
    option: MSAL_OPTION,
  },
  {
    sdk: '@azure/msal-browser',
    surfaces: ['broadcastChannel'],
    name: /^msal\.broadcast\.cache$/,
    fix: `With cacheLocation: 'localStorage', MSAL announces its cache writes on this channel. ${MSAL_FIX}`,
    option: MSAL_OPTION,
  },
  {
    sdk: '@azure/msal-browser',
    surfaces: ['broadcastChannel'],
    name: /^msal\.broadcast\.event$/,
    fix: 'MSAL announces each login on this channel, with the ID token in the account, and has no setting to stop that. Keep personal claims out of the ID token, and let no API accept it in place of an access token.',
  },
  {
    sdk: 'Amazon Cognito',
    surfaces: [...WEB_STORAGE, 'cookie'],
    name: /^CognitoIdentityServiceProvider\./,
    fix: 'With amazon-cognito-identity-js, pass an in-memory object with getItem, setItem, removeItem and clear as Storage to both CognitoUserPool and CognitoUser. With aws-amplify, pass sharedInMemoryStorage to cognitoUserPoolsTokenProvider.setKeyValueStorage. CookieStorage is no safer: script writes those cookies.',
  },
  {
    sdk: '@okta/okta-auth-js',
    surfaces: [...WEB_STORAGE, 'cookie'],
    name: /^okta-token-storage(?:_|$)/,
    fix: "Pass storageManager: { token: { storageType: 'memory', storageTypes: [] } } and services: { syncStorage: false } to OktaAuth. Without the second, it still broadcasts every token on the channel <clientId>-sync.",
    option: OKTA_OPTION,
  },
  {
    sdk: '@okta/okta-auth-js',
    surfaces: ['broadcastChannel'],
    // Okta's client ids are 20 characters and start with 0oa.
    name: /^0oa[a-zA-Z\d]{17}-sync$/,
    fix: 'Pass services: { syncStorage: false } to OktaAuth. That service sends every token to the other tabs, also when tokens are kept in memory.',
    option: OKTA_OPTION,
  },
  {
    sdk: 'pocketbase',
    surfaces: ['localStorage'],
    name: /^pocketbase_auth$/,
    fix: 'Give the client a store that lives in memory: new PocketBase(url, new BaseAuthStore()). The default, LocalAuthStore, writes to localStorage.',
    option: 'new PocketBase(url, new BaseAuthStore())',
  },
  {
    sdk: 'redux-persist',
    surfaces: WEB_STORAGE,
    name: /^persist:/,
    fix: 'Add the slice that holds the tokens to blacklist in the persist config, or list only harmless slices in whitelist. Both take top-level keys of the state only. A transform that compresses the state does not hide it.',
    option: "blacklist: ['<the slice that holds the tokens>']",
  },
  {
    sdk: 'workbox-background-sync',
    surfaces: ['indexedDB', 'serviceWorker'],
    name: /^workbox-background-sync(?:\/|$)/,
    fix: 'Workbox stores every header of a queued request and has no setting to leave one out. Delete Authorization from a copy of the request before queue.pushRequest and add a fresh one in onSync, or authenticate these requests with an HttpOnly cookie.',
  },
  {
    sdk: 'localforage',
    surfaces: ['indexedDB', 'localStorage'],
    name: /^localforage\//,
    fix: 'localForage has no safe setting: script can read what any of its built-in drivers stores. Keep tokens out of the values that you pass to setItem.',
  },
  {
    sdk: 'broadcast-channel',
    surfaces: ['indexedDB', 'localStorage'],
    name: /^pubkey\.broadcast(?:Channel-|-channel-0-)/,
    fix: "The 'localstorage' and 'idb' methods of broadcast-channel store each message, and its 'native' method lets any script of the origin listen. No method is safe for a token: send a signal, and let each tab fetch its own.",
  },
];

/** The rules that say "a token is in this place". A library's advice is about nothing else. */
const PLACE_RULES = new Set([
  'token-in-local-storage',
  'token-in-session-storage',
  'token-in-indexeddb',
  'token-in-readable-cookie',
  'cookie-missing-httponly',
  'token-broadcast',
  'service-worker-stores-token',
  'service-worker-reads-token',
  'service-worker-can-reach-token',
]);

/** Auth.js, formerly NextAuth, hands the page whatever its `session` callback returns. */
const AUTH_JS = {
  sdk: 'Auth.js',
  rules: new Set(['refresh-token-in-response', 'token-in-dom']),
  endpoint: /\/api\/auth\/session\/?$/,
  cookie: /^(?:__Secure-|__Host-)?(?:authjs|next-auth)\.session-token(?:\.\d+)?$/,
  fix: 'Do not copy tokens into the session in the session callback of Auth.js (NextAuth): the page gets all that it returns, from /api/auth/session and in the HTML. Keep them in the jwt callback, and read them on the server with getToken().',
  option: [
    'callbacks: {',
    '  // Return only what the page may see.',
    '  session: ({ session }) => ({ user: session.user, expires: session.expires }),',
    '}',
  ].join('\n'),
};

type Place = Pick<Finding, 'surface' | 'location'>;

interface AdviceRequest extends Place {
  rule: string;
  /** The names of the app's credential cookies. */
  cookieNames?: readonly string[];
  tokenKinds?: readonly TokenKind[];
}

function knownPlace({ surface, location }: Place): KnownPlace | undefined {
  return KNOWN_PLACES.find(({ surfaces, name }) => surfaces.includes(surface) && name.test(location));
}

function libraryOf({
  rule,
  cookieNames = [],
  tokenKinds,
  ...place
}: AdviceRequest): Pick<KnownPlace, 'sdk' | 'fix'> | undefined {
  if (PLACE_RULES.has(rule)) return knownPlace(place);
  // A password or a session cookie's value in the page did not come from the session callback.
  if (tokenKinds && !tokenKinds.some((kind) => ['access', 'refresh', 'id'].includes(kind))) return undefined;
  const isAuthJs =
    AUTH_JS.endpoint.test(place.location) || cookieNames.some((name) => AUTH_JS.cookie.test(name));
  return isAuthJs && AUTH_JS.rules.has(rule) ? AUTH_JS : undefined;
}

/**
 * Recognises a library by its default key, database, channel, endpoint or cookie name. This only improves
 * the wording of a fix: no finding depends on it.
 */
export function sdkAdvice(request: AdviceRequest): { sdk: string; fix: string } | undefined {
  const library = libraryOf(request);
  return library && { sdk: library.sdk, fix: library.fix };
}

/** The setting that a finding's library advice describes, as code. */
export function sdkOption(finding: Place & Pick<Finding, 'sdk'>): string | undefined {
  if (finding.sdk === undefined) return undefined;
  return finding.sdk === AUTH_JS.sdk ? AUTH_JS.option : knownPlace(finding)?.option;
}
