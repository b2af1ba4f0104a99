import { remember } from '../../collections.js';
import { visitLayers } from '../../decode/layers.js';
import type { ObservationOf } from '../../schema/observation.js';
import { parseUrl } from '../../urls.js';
import { isScripted, type Exchange } from '../exchange.js';
import { valueOf } from './requests.js';
import type { Tracer } from './tracer.js';

/** How long before a request its password may have been reported, and how long after. */
const TYPED_BEFORE_MS = 120_000;
const TYPED_AFTER_MS = 5000;
const MOST_TYPED = 8;

interface Secret {
  value: string;
  isPassword: boolean;
  time: number;
  /** A common word is taken for the password only in the first request that has it. */
  isCommon: boolean;
  isSpent?: boolean;
}

/** Follows what is typed into password and code fields to the request that carries it, which is the login. */
export class Passwords {
  readonly #tracer: Tracer;
  readonly #recent: Exchange[];
  readonly #typed: Secret[] = [];

  constructor(tracer: Tracer, recent: Exchange[]) {
    this.#tracer = tracer;
    this.#recent = recent;
  }

  typed({ field, value, username, time }: ObservationOf<'typed'>): void {
    if (value === '') return;
    const isPassword = field === 'password';
    this.#tracer.learner.ledger.beginValue('request', 'a password field');
    const [token] = isPassword
      ? this.#tracer.learnPassword(value, username, time, 'It was typed into a password field.')
      : [];
    const secret = { value, isPassword, time, isCommon: token?.common ?? !isPassword };
    remember(this.#typed, secret, MOST_TYPED);
    // The request listeners can be faster than the page's report.
    for (const exchange of this.#recent)
      if (exchange.time > time - TYPED_AFTER_MS) this.#mark(exchange, [secret]);
  }

  review(exchange: Exchange): void {
    this.#mark(exchange, this.#typed);
  }

  #mark(exchange: Exchange, secrets: Secret[]): void {
    if (exchange.hasPassword || !isScripted(exchange) || exchange.resource === 'ping') return;
    const open = secrets.filter(({ time, isSpent }) => !isSpent && exchange.time < time + TYPED_BEFORE_MS);
    if (open.length === 0) return;
    let carried: Secret | undefined;
    const content = [
      exchange.body && valueOf(exchange.body),
      new URLSearchParams(parseUrl(exchange.url)?.search),
    ].map((part) => (part instanceof URLSearchParams ? [...part] : part));
    visitLayers(content, '', {
      text: (text) => (carried ??= open.find(({ value, isCommon }) => !isCommon && text.includes(value))),
      field: (_, field) =>
        (carried ??= open.find(({ value }) => (typeof field === 'number' ? String(field) : field) === value)),
    });
    carried ??= open.find(({ value }) => exchange.body?.text?.includes(JSON.stringify(value)));
    if (!carried) return;
    if (carried.isCommon) for (const each of this.#typed) each.isSpent ||= each.value === carried.value;
    exchange.isLogin = true;
    exchange.hasPassword = carried.isPassword;
    this.#tracer.journal.touched.add(exchange);
  }
}
