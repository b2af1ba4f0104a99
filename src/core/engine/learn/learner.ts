import type { Facts, TokenRecord } from '../../facts.js';
import type { Vocabulary } from '../../tokens/vocabulary.js';
import { originOf, withoutQuery } from '../../urls.js';
import { headerOf } from '../exchange.js';
import type { Journal } from '../journal.js';
import { fromOldCookie, fromSetCookies } from './cookies.js';
import type { Evidence, Knowledge, Lessons, Reply, SourcedLesson } from './evidence.js';
import type { Ledger } from './ledger.js';
import { fromReply, fromTokensInReply } from './replies.js';
import { fromRefresh, fromRequestHeader } from './requests.js';
import { fromName, fromShapes } from './values.js';

/** The one place that decides what is a credential. The later stages only hand it evidence. */
export class Learner implements Knowledge {
  readonly facts: Facts;
  readonly ledger: Ledger;
  readonly vocabulary: Vocabulary;

  constructor(journal: Journal, ledger: Ledger, vocabulary: Vocabulary) {
    this.facts = journal.facts;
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
        return fromReply(evidence, this);
      case 'in-reply':
        return fromTokensInReply(evidence);
      case 'set-cookies':
        return fromSetCookies(evidence, this);
      case 'old-cookie':
        return fromOldCookie(evidence, this);
      case 'request-header':
        return fromRequestHeader(evidence, this);
      default:
        return fromRefresh(evidence);
    }
  }
}

function markIssued(token: TokenRecord, { url, exchange, time, via }: Reply): void {
  token.issuedAsCookie ??= via === 'cookie';
  token.issuer ??= originOf(url);
  token.issuedBy ??= withoutQuery(url);
  if (!exchange?.carried.has(token)) {
    token.issuedAt ??= time;
    if (exchange) token.dpop ??= headerOf(exchange.requestHeaders, 'dpop') !== undefined;
  }
  if (via !== 'cookie' || !exchange?.issued.has(token)) exchange?.issued.set(token, via);
}
