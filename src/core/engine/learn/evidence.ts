import type { SetCookie } from '../../cookies/set-cookie.js';
import type { Holder } from '../../decode/field-names.js';
import type { Candidate, Facts, LoginAttempt, TokenRecord, Via } from '../../facts.js';
import type { Vocabulary } from '../../tokens/vocabulary.js';
import type { Exchange } from '../exchange.js';
import type { Candidates } from './candidates.js';
import type { Ledger, Lesson } from './ledger.js';

export interface NamedValue {
  name: string;
  value: string;
  /** The object that has it as a field. */
  holder?: Holder | undefined;
}

export interface Reply {
  url: string;
  /** Missing when the request listeners did not see the request, as when a service worker answered it. */
  exchange: Exchange | undefined;
  time: number;
  via: Via;
  /** The login that it answers or follows, while that may yet hand out its credential. */
  login?: LoginAttempt | undefined;
  /** Fields about expiry from anywhere in the body. */
  expiryFields?: Holder;
}

/** Whether a value had been in a reply before the login, so that the login did not hand it out. */
export type WasSeenBefore = (value: Pick<Candidate, 'value' | 'login'>) => boolean;

/** What the later stages have seen that may show a value to be a credential. */
export type Evidence =
  /** Any text, which may hold something shaped like a token. */
  | { type: 'text'; text: string; name: string; time: number }
  /** A value under a name. `issued`: in a URL's fragment, where the implicit flow hands tokens out. */
  | { type: 'named'; name: string; value: string; time: number; issued?: boolean }
  /** The values in a reply whose names hint at a credential. */
  | { type: 'reply'; reply: Reply; named: NamedValue[]; wasSeenBefore?: WasSeenBefore }
  /** The unguessable values of a login's answer, or of a page or reply that follows it. */
  | { type: 'handed-out'; reply: Reply; values: NamedValue[] }
  /** Known tokens in a reply. `late`: they were learned after it had passed. */
  | { type: 'in-reply'; reply: Reply; tokens: TokenRecord[]; late: boolean }
  | { type: 'set-cookies'; exchange: Exchange; cookies: SetCookie[] }
  /** A cookie that was in the jar before the audit saw it set. */
  | { type: 'old-cookie'; cookie: SetCookie; origin: string; time: number }
  | {
      type: 'request-header';
      exchange: Exchange;
      name: string;
      value: string;
      wasInReply: (value: string) => boolean;
    }
  | { type: 'kept-cookies'; login: LoginAttempt; cookies: SetCookie[] }
  | {
      type: 'password';
      value: string;
      username: string | undefined;
      time: number;
      reason: string;
      wasInReply: (value: string) => boolean;
    }
  | { type: 'saved-token'; token: Omit<Lesson, 'time'>; time: number }
  | { type: 'link'; url: string; time: number }
  /** A whole request. `sourceOf` gives the origin of a reply that held a value. */
  | {
      type: 'request';
      exchange: Exchange;
      sourceOf: (value: string) => string | undefined;
      wasSeenBefore: WasSeenBefore;
    }
  | { type: 'answered'; exchange: Exchange }
  /** An active check opened the account with this value, sent as `cookie` or else in a header. */
  | { type: 'opened'; value: string; cookie?: string | undefined; time: number }
  | { type: 'refresh-grant'; exchange: Exchange; value: string }
  /** A refresh that spent or issued this token has worked. */
  | { type: 'refreshed'; exchange: Exchange; value: string }
  | { type: 'rotated-by-check'; value: string; url: string; time: number };

export type EvidenceOf<Type extends Evidence['type']> = Evidence & { type: Type };

/** What a judgement may read. */
export interface Knowledge {
  facts: Facts;
  ledger: Pick<
    Ledger,
    'values' | 'get' | 'fields' | 'recent' | 'find' | 'isNewValue' | 'isPieceOfToken' | 'mayLearn'
  >;
  vocabulary: Vocabulary;
  candidates: Candidates;
}

export interface SourcedLesson extends Lesson {
  /** The reply that hands the token out, and the cookie that it does so in. */
  issuedIn?: Reply;
  cookie?: SetCookie;
  /** The request that has it in its body, and the one that logs in with it. */
  carriedIn?: Exchange;
  earnsLogin?: Exchange;
}

/** Each is learned before the next is worked out. */
export type Lessons = Iterable<SourcedLesson>;
