import { visitPairs } from '../../decode/field-names.js';
import { percentDecode } from '../../decode/text.js';
import { isCredential, type Candidate } from '../../facts.js';
import { isThingName, wordsOf } from '../../tokens/names.js';
import { isIdShaped } from '../../tokens/unguessable.js';
import { isCallback, originOf, parseUrl, siteOf, withoutQuery } from '../../urls.js';
import { headerOf, type Exchange } from '../exchange.js';
import { mayBeCandidate } from './candidates.js';
import type { EvidenceOf, Knowledge, Lessons, SourcedLesson } from './evidence.js';
import { Certainty } from './ledger.js';

/** The secret of a magic, reset or invitation link. It is one if it earns a session, or if the link says so. */

const LINK_WORDS =
  /\b(?:magic|reset|invit\w+|verify|verification|confirm\w*|activat\w+|recover\w*|token|otp|secret|ticket)\b/;
/** Advertisers and mailers add their own unguessable parameters to links. */
const TRACKING = /^(?:utm_|mc_|_)|clid$|braid$|^(?:ref|src|source|v|hash)$/i;
/** The app sends the user on to a provider with these, and they are public. */
const AUTHORIZATION_REQUEST = /[?&](?:client_id|response_type|SAMLRequest)=/;
const LONG_ENOUGH = 20;

const saysLink = ({ name, url }: Candidate): boolean =>
  LINK_WORDS.test(wordsOf(`${name} ${parseUrl(url)?.pathname}`));

function lessonOf(
  { value, name, url }: Candidate,
  reason: string,
  time: number,
  earned: boolean,
): SourcedLesson {
  const certainty = earned ? Certainty.shown : Certainty.guessed;
  return {
    value,
    kind: 'link',
    certainty,
    confirmed: earned,
    isRole: earned,
    time,
    name,
    reason,
    details: { issuer: originOf(url) },
  };
}

/** The address of a page that the user opened, rather than one that a redirect led to. */
export function* fromLink(
  { url, time }: EvidenceOf<'link'>,
  { candidates, vocabulary, ledger }: Knowledge,
): Lessons {
  if (isCallback(url) || AUTHORIZATION_REQUEST.test(url)) return;
  const { pathname = '', search = '', hash = '' } = parseUrl(url) ?? {};
  const parts = `${pathname}/${hash.slice(1).replace(/\?.*/, '')}`
    .split('/')
    .flatMap((value) => (/=[^=]/.test(value) ? [] : { name: '', value }));
  visitPairs(search + hash, (value, name) => parts.push({ name, value }));
  const secrets = parts
    .filter(
      ({ name }) =>
        !TRACKING.test(name) &&
        !isThingName(name) &&
        !vocabulary.isHarmless(name) &&
        !vocabulary.meaningOf(name).stated,
    )
    .map(({ name, value }): Candidate => ({
      value: percentDecode(value),
      name,
      url: withoutQuery(url),
      via: 'link',
      time,
      direct: true,
    }))
    .filter(({ value }) => mayBeCandidate(value) && !ledger.values.get(value)?.confirmed);
  candidates.add(secrets);
  for (const secret of secrets)
    if (saysLink(secret) && !isIdShaped(secret.value) && !ledger.values.get(secret.value))
      yield lessonOf(
        secret,
        'It is the unguessable part of a link whose address has a word such as "reset", "invite" or "token".',
        time,
        false,
      );
}

/** The link secrets for which an answered request could have earned a session. */
export function linksOf(exchange: Exchange, { candidates, facts }: Knowledge): Candidate[] {
  const { url, resource, previous, status = 500 } = exchange;
  if (status >= 400 || [...exchange.carried.keys()].some((token) => token.confirmed && isCredential(token)))
    return [];
  const isPage = resource === 'main_frame' && exchange.method === 'GET';
  const sent = isPage
    ? candidates.in(percentDecode(url))
    : [...(exchange.presented ?? []), ...candidates.in(url)];
  const links = sent.filter(
    (each) =>
      each.via === 'link' && [each.url, ...facts.appOrigins].some((own) => siteOf(own) === siteOf(url)),
  );
  if (isPage && previous && links.length === 0) return [];
  const target = parseUrl(headerOf(exchange.responseHeaders, 'location') ?? '', url)?.href ?? url;
  // A page's id stays in its address. A secret is spent, and the user is sent on without it.
  const isSpent = ({ value }: Candidate): boolean =>
    isPage && !target.includes(value) && siteOf(target) === siteOf(url);
  return links.filter(
    (each) =>
      saysLink(each) || isSpent(each) || (!isIdShaped(each.value) && each.value.length >= LONG_ENOUGH),
  );
}

export function* fromUsedLink({ exchange }: EvidenceOf<'answered'>, known: Knowledge): Lessons {
  const hasEarned = exchange.issued.size > 0;
  if (!hasEarned && !exchange.presented?.some(({ via }) => via === 'link')) return;
  for (const link of linksOf(exchange, known)) {
    // The answer may hold a credential that only its use will show.
    const fallback = !hasEarned && !saysLink(link);
    if (fallback && (exchange.isLogin || exchange.method === 'GET')) continue;
    exchange.usesLink = true;
    const reason = `It came in a link, and ${withoutQuery(exchange.url)} took it in place of a password.`;
    yield { ...lessonOf(link, reason, exchange.time, true), fallback, earnsLogin: exchange };
  }
}
