import { secretOf } from '../../cookies/credential.js';
import { parseCookieHeader } from '../../cookies/set-cookie.js';
import { percentDecode } from '../../decode/text.js';
import { isCredential, isFirm, type Candidate, type Facts, type TokenRecord } from '../../facts.js';
import type { TokenKind } from '../../schema/terms.js';
import { isCsrfName, isThingName, wordsOf } from '../../tokens/names.js';
import { isIdShaped } from '../../tokens/unguessable.js';
import { originOf, parseUrl, siteOf, withoutQuery } from '../../urls.js';
import { headerOf, isOwnHeader, type Exchange } from '../exchange.js';
import { mayBeCandidate } from './candidates.js';
import type { EvidenceOf, Knowledge, Lessons, SourcedLesson } from './evidence.js';
import { Certainty } from './ledger.js';

/** Weighs the candidates that a request presents back. Ids come back too, so coming back is not enough. */

const LONGER_THAN_IDS = 40;
const KEY_NAME = /\b(?:key|secret|ticket|credentials?)$/;

function credentialsOf(login: number | undefined, { tokens }: Facts): TokenRecord[] {
  return login === undefined
    ? []
    : Object.values(tokens).filter((token) => token.login === login && isFirm(token));
}

export function lessonOf(candidate: Candidate, kind: TokenKind, use: string, time: number): SourcedLesson {
  const { value, name, url, via, login } = candidate;
  const source =
    via === 'document'
      ? `The page ${url} had it in its HTML`
      : `${url} returned it${name && ` as "${name}"`}`;
  return {
    value,
    kind,
    certainty: Certainty.guessed,
    confirmed: true,
    time,
    name,
    reason: `${source}, and the app sent it back ${use}.`,
    details: {
      login,
      issuer: originOf(url),
      issuedAt: candidate.time,
      issuedAsCookie: via === 'cookie',
      field: via === 'body' ? name : undefined,
    },
  };
}

/** Of several values, those least like an id. */
function likeliest<Item extends { value: string }>(items: Item[]): Item[] {
  const rank = ({ value }: Item): number => (isIdShaped(value) ? 0 : Math.min(value.length, 20));
  const best = Math.max(...items.map(rank));
  return items.filter((item) => rank(item) === best);
}

/** A value that guards against forged requests goes in a header, while something else carries the session. */
function* csrfTokens(
  { exchange, sourceOf }: EvidenceOf<'request'>,
  carriers: TokenRecord[],
  known: Knowledge,
): Lessons {
  const { url, initiator = originOf(url), time } = exchange;
  for (const [name, value] of exchange.requestHeaders) {
    if (!isOwnHeader(name) || name === 'authorization') continue;
    const isNamed = isCsrfName(name);
    const token = known.ledger.values.get(value);
    if (token ? isFirm(token) && token.certainty > Certainty.guessed : !isNamed && carriers.length === 0)
      continue;
    const cookie = Object.values(known.facts.cookies).find(
      (each) => !each.httpOnly && secretOf(each.value, true) === value,
    );
    const isEcho =
      cookie?.setBy && carriers.some((each) => each !== token) && !known.vocabulary.meaningOf(name).hinted;
    if (
      !(isNamed || (isEcho && !isThingName(name) && !isThingName(cookie.name) && !isIdShaped(value))) ||
      !mayBeCandidate(value)
    )
      continue;
    const issuer =
      cookie?.origin ?? sourceOf(value) ?? (siteOf(url) === siteOf(initiator) ? originOf(url) : undefined);
    if (issuer === undefined || token?.httpOnlyCookie) continue;
    const reason = `The app sends it in the ${name} header, to show that a request is its own.`;
    yield {
      value,
      kind: 'csrf',
      certainty: Certainty.named,
      confirmed: true,
      isRole: true,
      time,
      name,
      reason,
      details: { issuer },
    };
  }
}

function* fromHeaders(evidence: EvidenceOf<'request'>, carriers: TokenRecord[], known: Knowledge): Lessons {
  const { exchange } = evidence;
  const isOwnSite = known.facts.appOrigins.some((app) => siteOf(app) === siteOf(exchange.url));
  const presented = exchange.requestHeaders.flatMap(([header, content]) =>
    (isOwnHeader(header) && !isThingName(header) && !known.vocabulary.isHarmless(header)
      ? known.candidates.in(content)
      : []
    )
      .filter((each) => isOpen(each, known) && (each.direct || (isOwnSite && !evidence.wasSeenBefore(each))))
      .map((candidate) => ({ header, candidate, value: candidate.value })),
  );
  for (const { header, candidate, value } of likeliest(presented)) {
    const says = header.endsWith('authorization') || KEY_NAME.test(wordsOf(header));
    const hasBearer = credentialsOf(candidate.login, known.facts).some(
      ({ issuedAsCookie }) => !issuedAsCookie,
    );
    const others = [
      ...carriers,
      ...Object.values(known.facts.tokens).filter(
        (token) => token.fallback && token.login === candidate.login,
      ),
    ];
    const rival = others.some((token) => isFirm(token) || isIdShaped(value));
    if (says ? !(rival && isIdShaped(value)) : !rival && !hasBearer) {
      const lesson = lessonOf(
        candidate,
        known.vocabulary.meaningOf(header).hinted ?? 'access',
        `in the ${header} header`,
        exchange.time,
      );
      yield { ...lesson, details: { ...lesson.details, header } };
    } else if (!hasBearer && exchange.method === 'GET' && !isIdShaped(value))
      candidate.doubt = `the ${header} header`;
  }
}

/** Not a token already, nor the name of a thing, nor a link's secret. */
function isOpen({ value, name, via, namesThing }: Candidate, { ledger, vocabulary }: Knowledge): boolean {
  return (
    !namesThing &&
    via !== 'link' &&
    !(isThingName(name) && (isIdShaped(value) || value.length < LONGER_THAN_IDS)) &&
    !vocabulary.isHarmless(name) &&
    !ledger.values.get(value)
  );
}

export function textOfBody({ body }: Exchange): string {
  return body?.text ?? body?.form?.join('\n') ?? '';
}

export function* fromRequest(evidence: EvidenceOf<'request'>, known: Knowledge): Lessons {
  const { exchange } = evidence;
  const { candidates, ledger, facts } = known;
  const { url, time, requestHeaders } = exchange;
  if (!requestHeaders.some(([name]) => isOwnHeader(name)) && candidates.values.size === 0) return;
  const cookies = percentDecode(headerOf(requestHeaders, 'cookie') ?? '');
  const matches = ledger.values.find(
    [cookies, ...requestHeaders.flatMap(([name, value]) => (isOwnHeader(name) ? value : []))].join('\n'),
  );
  const carriers = (matches ?? []).map(({ item }) => item).filter(isCredential);
  yield* csrfTokens(evidence, carriers, known);
  if (candidates.values.size === 0) return;

  const { pathname = '', search = '' } = parseUrl(url) ?? {};
  if (siteOf(url) === siteOf(exchange.initiator ?? url))
    for (const each of candidates.in(pathname))
      each.namesThing ||= isIdShaped(each.value) || carriers.length > 0;
  const inContent = candidates.in(`${percentDecode(search)}\n${textOfBody(exchange)}`);
  exchange.presented = inContent.filter(({ direct }) => direct);
  yield* fromHeaders(evidence, carriers, known);

  // Where a login has shown no credential in a usual place, one of its values must be it.
  const inCookies = parseCookieHeader(cookies).flatMap(([, value]) => candidates.in(value));
  const mayBeIt = (candidate: Candidate): boolean =>
    candidate.login !== undefined &&
    candidate.via !== 'document' &&
    isOpen(candidate, known) &&
    [candidate.url, ...facts.appOrigins].some((own) => siteOf(own) === siteOf(url)) &&
    (!isIdShaped(candidate.value) || candidate.isSole === true) &&
    credentialsOf(candidate.login, facts).length === 0;
  for (const candidate of likeliest([...inCookies, ...inContent].filter(mayBeIt))) {
    const inCookie = inCookies.includes(candidate);
    const lesson = lessonOf(
      candidate,
      inCookie ? 'session' : 'access',
      inCookie ? 'as a cookie' : `to ${withoutQuery(url)}`,
      time,
    );
    yield { ...lesson, fallback: true };
  }
}

/** A reply that has a new value in the field where a login had its token is a refresh, whatever the names are. */
export function* fromRenewal({ reply, named }: EvidenceOf<'reply'>, known: Knowledge): Lessons {
  const { exchange, time } = reply;
  if (!exchange || exchange.method === 'GET' || !named.some(({ name }) => known.ledger.fields.has(name)))
    return;
  const isLike = (value: string, other: string): boolean =>
    value !== other && Math.abs(value.length - other.length) <= other.length / 10 && mayBeCandidate(value);
  const renewalOf = (old: { value: string } | undefined, field: string | undefined): string | undefined =>
    old && named.find(({ name, value }) => name === field && isLike(value, old.value))?.value;
  const issue = (value: string, kind: TokenKind, field: string): SourcedLesson => {
    const reason = `${withoutQuery(reply.url)} returned it as "${field}", in place of an earlier token.`;
    return {
      value,
      kind,
      certainty: Certainty.guessed,
      confirmed: true,
      time,
      name: field,
      reason,
      details: { field },
      issuedIn: reply,
    };
  };
  let isRenewal = false;
  for (const [field, token] of known.ledger.fields) {
    const isAsked = exchange.isLogin || !isIdShaped(token.value);
    const value = isAsked ? renewalOf(token, field) : undefined;
    if (value) yield issue(value, token.kind, field);
    isRenewal ||= value !== undefined;
  }
  if (!isRenewal || exchange.isLogin) return;
  for (const spent of likeliest((exchange.presented ?? []).filter((each) => isOpen(each, known)))) {
    yield { ...lessonOf(spent, 'refresh', 'for new tokens', time), carriedIn: exchange };
    const value = renewalOf(spent, spent.name);
    if (value) yield issue(value, 'refresh', spent.name);
  }
}
