import { parseJson } from '../../decode/text.js';
import { wordsOf } from '../../tokens/names.js';
import { isUnguessable } from '../../tokens/unguessable.js';
import { isCallback, parseUrl, siteOf } from '../../urls.js';
import { isScripted, type Exchange } from '../exchange.js';

/** What a request says that it is for. The session stage weighs this against what follows. */

const SECRET_FIELD =
  /(?:^| )(?:pass|password|passwd|pwd|passcode|passphrase|pin|otp|totp|assertion|credential|saml response|code verifier|auth code|authorization code|client data json|challenge responses)$/;
const IDENTITY_FIELD = /^(?:user|user ?name|email|login|identity|identifier)$/;
const THING_FIELD = /(?<!client )\b(?:ids?|keys?|uuid|name|email)$/;
const LOGIN_PATH = /\b(?:log ?[io]n|sign ?[iu][np]|authenticate|callback|tokens?|sessions?|refresh|renew)$/;
const LOGOUT_WORDS = /\b(?:log ?(?:out|off)|sign ?(?:out|off)|end ?session|session end)\b/;
const OPERATION_FIELD = /^(?:action|do|op|operation|method|cmd|command|task|act)$/;
const LOGOUT_OPERATION = /^(?:\w+ )?(?:log ?(?:out|off)|sign ?(?:out|off)|(?:end|delete|destroy) session)$/;
const REVOKE_WORDS = /\b(?:revoke|revocation)\b/;
/** The words of a revocation that names nothing but the caller's own session. */
const OWN_SESSION =
  /\b(?:api|v\d+|o?auth\d?|oidc|openid|connect|protocol|login|session|access|refresh|token|current|me|self|revoke|revocation)\b| /g;
const MUTATION = /\bmutation\b[^{]{0,200}\{\s{0,50}(\w{1,60})/;
const FILE = /\.(?:m?js|css|map|svg|png|jpe?g|gif|webp|ico|woff2?|json)$/i;

/** `words` name an operation: the end of a path, a GraphQL mutation, or an RPC method. */
function readOperation(exchange: Exchange, words: string, deletes = false): void {
  if (LOGOUT_WORDS.test(words)) {
    exchange.ending = 'logout';
    if (/\bothers?\b/.test(words)) exchange.namesThing = true;
  } else if (REVOKE_WORDS.test(words) || (deletes && /\b(?:sessions?|tokens?|auth|login)\b/.test(words))) {
    exchange.ending ??= 'revocation';
    if (words.replace(/\bsessions current\b/, '').replace(OWN_SESSION, '')) exchange.namesThing = true;
  }
}

/** An app with one address for everything names the operation in a field, or on the form's button. */
function isLogoutField(
  { url, initiator = url, method, resource }: Exchange,
  words: string,
  value: unknown,
): boolean {
  const operation = OPERATION_FIELD.test(words) && typeof value === 'string' ? wordsOf(value) : undefined;
  const isButton =
    (method !== 'GET' || resource === 'main_frame') &&
    typeof value === 'string' &&
    /^(?:log|sign) ?(?:out|off)$/.test(words);
  return (isButton || LOGOUT_OPERATION.test(operation ?? '')) && siteOf(url) === siteOf(initiator);
}

export function readField(exchange: Exchange, name: string, value: unknown, inBody: boolean): void {
  if (name.length > 40 || value === '' || value === null) return;
  const words = wordsOf(name);
  if (words === 'grant type') {
    exchange.isGrant = true;
    exchange.isRefreshGrant = value === 'refresh_token';
    exchange.isLogin = !exchange.isRefreshGrant;
  } else if (words === 'token type hint') exchange.ending ??= 'revocation';
  else if (words === 'query' && typeof value === 'string')
    readOperation(exchange, wordsOf(MUTATION.exec(value)?.[1] ?? ''));
  else if (isLogoutField(exchange, words, value)) exchange.ending = 'logout';
  else if (inBody && SECRET_FIELD.test(words)) exchange.isLogin ||= !exchange.isRefreshGrant;
  else if (inBody && (IDENTITY_FIELD.test(words) || words === 'code')) exchange.suggestsLogin = true;
  if (exchange.ending === 'revocation' && THING_FIELD.test(words)) exchange.namesThing = true;
}

export function readPath(exchange: Exchange): void {
  const { url, method, resource } = exchange;
  const path = parseUrl(url)?.pathname ?? '';
  if (!isScripted(exchange) || method === 'OPTIONS' || FILE.test(path)) return;
  const lastSteps = path.split('/').filter(Boolean).slice(-2);
  readOperation(exchange, wordsOf(lastSteps.join('/')), method === 'DELETE');
  if (exchange.ending && lastSteps.some((step) => /^\d+$/.test(step) || isUnguessable(step)))
    exchange.namesThing = true;
  const isCall = method !== 'GET' || resource === 'xmlhttprequest';
  if ((isCall && LOGIN_PATH.test(wordsOf(path))) || isCallback(url)) exchange.suggestsLogin = true;
}

export function readHeader(exchange: Exchange, name: string, value: string): void {
  // RPC-style services name the operation in a header.
  if (name === 'x-amz-target') readOperation(exchange, wordsOf(value.slice(value.lastIndexOf('.') + 1)));
}

function saysFailure(name: string, value: unknown): boolean {
  if (/^(?:ok|success|authenticated|logged_?in|valid|result)$/i.test(name) && value === false) return true;
  if (/^(?:status|result|type|event)$/i.test(name))
    return typeof value === 'string' && /error|fail|denied|invalid|unauthori/i.test(value);
  if (!/^err(?:ors?)?(?:_?(?:message|description))?$/i.test(name)) return false;
  return typeof value === 'object' ? Object.keys(value ?? {}).length > 0 : Boolean(value);
}

/** Whether a reply says that the call failed: many servers refuse a login with a 200. Fields of its data do not count. */
export function reportsFailure(reply: unknown, depth = 0): boolean {
  // socket.io puts a number in front of its JSON.
  const value = typeof reply === 'string' && depth === 0 ? parseJson(reply.replace(/^\d+/, '')) : reply;
  if (typeof value !== 'object' || value === null || depth > 2) return false;
  if (Array.isArray(value)) return depth === 0 && value.slice(0, 3).some((item) => reportsFailure(item, 1));
  return Object.entries(value).some(
    ([name, field]) =>
      saysFailure(name, field) ||
      (/^(?:data|result|payload|response)$/.test(name) && reportsFailure(field, depth + 1)),
  );
}
