import { asText, fromBase64 } from '../../decode/bytes.js';
import { MIN_TOKEN_LENGTH } from '../../candidate.js';
import { isUnguessable } from '../../tokens/unguessable.js';
import { siteOf } from '../../urls.js';
import type { EvidenceOf, Knowledge, Lessons } from './evidence.js';
import { Certainty } from './ledger.js';

const LONGEST = 1024;

/** A password that would turn up by chance is not searched for in text, and not redacted: that would give it away. */
function isCommon({ value, username = '', wasInReply }: EvidenceOf<'password'>): boolean {
  if (value.length < MIN_TOKEN_LENGTH || new Set(value).size < 4) return true;
  if (username.toLowerCase().includes(value.toLowerCase())) return true;
  if (/[^\p{L} _-]/u.test(value) || isUnguessable(value)) return false;
  return !/[ _-]/.test(value) || wasInReply(value);
}

export function* fromPassword(evidence: EvidenceOf<'password'>): Lessons {
  const { value, username, time, reason } = evidence;
  if (value === '' || value.length > LONGEST) return;
  const password = { kind: 'password', certainty: Certainty.shown, confirmed: true, time, reason } as const;
  const common = isCommon(evidence);
  const isDistinct = /^(?=.*\p{L})(?=.*\P{L}).{6,7}$/u.test(value) && !username?.includes(value);
  yield { ...password, value, common, details: { isDistinct } };
  // With the name in front, as Basic authentication has it, even a common password is no coincidence.
  const pair = `${username}:${value}`;
  if (common && username && pair.length >= MIN_TOKEN_LENGTH) yield { ...password, value: pair };
}

export function* fromBasic(
  { exchange, value: header, wasInReply }: EvidenceOf<'request-header'>,
  known: Knowledge,
): Lessons {
  // Beside a grant or a revocation, Basic names the app and not the user.
  if (exchange.isGrant || exchange.ending === 'revocation') return;
  const [, username, value] =
    /^([^:]*):(.+)$/s.exec(asText(fromBase64(header.slice('basic '.length).trim())) ?? '') ?? [];
  if (value === undefined) return;
  const token = known.ledger.get(value);
  // Services of other sites use Basic for their public keys.
  if (
    token
      ? token.kind !== 'password'
      : !known.facts.appOrigins.some((app) => siteOf(app) === siteOf(exchange.url))
  )
    return;
  const reason = 'The app sent it as the password of Basic authentication.';
  yield* fromPassword({ type: 'password', value, username, time: exchange.time, reason, wasInReply });
}
