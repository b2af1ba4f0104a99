import { remember } from '../../collections.js';
import type { Facts, TokenRecord } from '../../facts.js';
import type { Vocabulary } from '../../tokens/vocabulary.js';
import { originOf, withoutQuery } from '../../urls.js';
import { headerOf } from '../exchange.js';
import type { Journal } from '../journal.js';
import { Candidates } from './candidates.js';
import { fromLink, fromUsedLink } from './links.js';
import { fromBasic, fromPassword } from './passwords.js';
import { fromRenewal, fromRequest } from './presented.js';
import { fromKeptCookies, fromOldCookie, fromSetCookies } from './cookies.js';
import type { Evidence, Knowledge, Lessons, Reply, SourcedLesson } from './evidence.js';
import type { Ledger } from './ledger.js';
import { fromDocument, fromReply, fromTokensInReply, noteCandidates } from './replies.js';
import { fromProof, fromRefresh, fromRequestHeader } from './requests.js';
import { fromName, fromSavedLogin, fromShapes } from './values.js';

/** The one place that decides what is a credential. The later stages only hand it evidence. */
export class Learner implements Knowledge {
  readonly facts: Facts;
  readonly ledger: Ledger;
  readonly vocabulary: Vocabulary;
  readonly candidates: Candidates;

  constructor(journal: Journal, ledger: Ledger, vocabulary: Vocabulary) {
    this.facts = journal.facts;
    this.candidates = new Candidates(journal.facts);
    this.ledger = ledger;
    this.vocabulary = vocabulary;
  }

  /** Returns the tokens that the evidence speaks for, new or not. */
  weigh(evidence: Evidence): TokenRecord[] {
    return this.learn(evidence).map(({ token }) => token);
  }

  /** The same, with the lesson that taught each. */
  learn(evidence: Evidence): { token: TokenRecord; lesson: SourcedLesson }[] {
    const learned: { token: TokenRecord; lesson: SourcedLesson }[] = [];
    for (const lesson of this.#lessonsOf(evidence)) {
      const token = this.ledger.learn(lesson);
      if (!token) continue;
      if (lesson.issuedIn) markIssued(token, lesson.issuedIn);
      lesson.carriedIn?.carried.set(token, 'body');
      if (lesson.earnsLogin) remember((lesson.earnsLogin.earnedBy ??= []), token);
      learned.push({ token, lesson });
    }
    return learned;
  }

  #lessonsOf(evidence: Evidence): Lessons {
    switch (evidence.type) {
      case 'text':
        return fromShapes(evidence, this);
      case 'named':
        return fromName(evidence, this);
      case 'reply':
        return evidence.reply.via === 'document'
          ? fromDocument(evidence, this)
          : chain(fromReply(evidence, this), fromRenewal(evidence, this));
      case 'handed-out':
        return noteCandidates(evidence, this);
      case 'kept-cookies':
        return fromKeptCookies(evidence, this);
      case 'password':
        return fromPassword(evidence);
      case 'opened':
        return fromProof(evidence, this);
      case 'saved-token':
        return fromSavedLogin(evidence);
      case 'link':
        return fromLink(evidence, this);
      case 'answered':
        return fromUsedLink(evidence, this);
      case 'request':
        return fromRequest(evidence, this);
      case 'in-reply':
        return fromTokensInReply(evidence);
      case 'set-cookies':
        return fromSetCookies(evidence, this);
      case 'old-cookie':
        return fromOldCookie(evidence, this);
      case 'request-header':
        return /^basic /i.test(evidence.value)
          ? fromBasic(evidence, this)
          : fromRequestHeader(evidence, this);
      default:
        return fromRefresh(evidence);
    }
  }
}

function* chain(...all: Lessons[]): Lessons {
  for (const lessons of all) yield* lessons;
}

function markIssued(token: TokenRecord, { url, exchange, time, via }: Reply): void {
  // The password is the user's, whoever repeats it.
  if (token.kind === 'password') return;
  token.issuedAsCookie ??= via === 'cookie';
  token.issuer ??= originOf(url);
  token.issuedBy ??= withoutQuery(url);
  if (!exchange?.carried.has(token)) {
    token.issuedAt ??= time;
    if (exchange) token.dpop ??= headerOf(exchange.requestHeaders, 'dpop') !== undefined;
  }
  if (via !== 'cookie' || !exchange?.issued.has(token)) exchange?.issued.set(token, via);
}
