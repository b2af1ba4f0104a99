import { secretOf } from '../../cookies/credential.js';
import { parseCookieHeader } from '../../cookies/set-cookie.js';
import { isPlausibleToken, isPossibleToken, withoutScheme } from '../../tokens/shapes.js';
import { originOf, withoutQuery } from '../../urls.js';
import { headerOf } from '../exchange.js';
import type { EvidenceOf, Knowledge, Lessons } from './evidence.js';
import { Certainty, confirmationOf } from './ledger.js';
import { mayBeCandidate } from './candidates.js';
import { lessonOf } from './presented.js';

/** What a request shows to be a credential by using it as one. */

export function* fromRequestHeader(evidence: EvidenceOf<'request-header'>, known: Knowledge): Lessons {
  const { exchange, name, value } = evidence;
  const { time } = exchange;
  if (name === 'cookie') {
    for (const [cookie, content] of parseCookieHeader(value)) {
      const secret = known.vocabulary.meaningOf(cookie).stated === 'refresh' && secretOf(content, false);
      if (secret && known.ledger.isNewValue(secret)) {
        const named = { kind: 'refresh', certainty: Certainty.named, confirmed: false } as const;
        yield { ...named, value: secret, time, name: cookie, reason: "Its cookie's name says so." };
      }
    }
    return;
  }
  const { stated, hinted } = known.vocabulary.meaningOf(name);
  const secret = withoutScheme(value);
  if (!hinted || secret === headerOf(exchange.requestHeaders, 'apikey')) return;
  if (!(secret === value ? isPlausibleToken(secret) : isPossibleToken(secret))) return;
  const token = known.ledger.values.get(secret);
  if (token && (token.kind === 'csrf' || token.kind === 'password')) return;
  // `X-Session-Id` and `X-Token` also carry ids that the page made up. One from the server is a credential.
  if (!name.endsWith('authorization') && !stated && !token && !evidence.wasInReply(secret)) return;
  const certainty = stated || token?.kind === 'id' ? Certainty.named : Certainty.hinted;
  const reason = `The app sent it in the ${name} header.`;
  yield { value: secret, kind: hinted, certainty, confirmed: true, time, name, reason };
}

export function* fromRefresh(
  evidence: EvidenceOf<'refresh-grant' | 'refreshed' | 'rotated-by-check'>,
): Lessons {
  const { type, value } = evidence;
  if (type === 'refresh-grant' && !isPossibleToken(value)) return;
  const { url, time } = 'exchange' in evidence ? evidence.exchange : evidence;
  const byCheck = type === 'rotated-by-check' && {
    issuedBy: withoutQuery(url),
    issuedAt: time,
    spentByChecks: true,
    issuedToChecks: true,
  };
  yield {
    value,
    kind: 'refresh',
    certainty: Certainty.shown,
    confirmed: true,
    time,
    reason: `It is traded for new tokens at ${withoutQuery(url)}.`,
    details: { issuer: originOf(url), ...byCheck },
  };
}

export function* fromProof(
  { value, cookie, time }: EvidenceOf<'opened'>,
  { ledger, candidates }: Knowledge,
): Lessons {
  const token = ledger.get(value);
  const candidate = candidates.values.get(value);
  const kind = cookie === undefined ? 'access' : 'session';
  if (token) yield confirmationOf(token, time);
  else if (candidate)
    yield lessonOf(candidate, kind, cookie === undefined ? 'in a header' : 'as a cookie', time);
  // A session can also need a cookie that is no secret, such as the user's name.
  else if (mayBeCandidate(value)) {
    const reason = `The session does not work without the cookie "${cookie}".`;
    yield { value, kind, certainty: Certainty.hinted, confirmed: true, time, name: cookie ?? '', reason };
  }
}
