import { keyOf } from '../../collections.js';
import type { Source } from '../../facts.js';
import type { ObservationOf } from '../../schema/observation.js';
import { withoutQuery } from '../../urls.js';
import { openExchange, type Exchange } from '../exchange.js';
import type { Passwords } from './passwords.js';
import { readBody, weighRequest } from './requests.js';
import { readReplyBody } from './responses.js';
import type { Tracer } from './tracer.js';

/** How long the messages that follow a login message count as its answer. */
const ANSWER_MS = 5000;
const MOST_SOCKETS = 100;

/** Treats a message to a WebSocket as a request, and what comes back after a login message as its response. */
export class Sockets {
  readonly #tracer: Tracer;
  readonly #passwords: Passwords;
  readonly #logins = new Map<string, Exchange>();

  constructor(tracer: Tracer, passwords: Passwords) {
    this.#tracer = tracer;
    this.#passwords = passwords;
  }

  observe(observation: ObservationOf<'socket-sent' | 'socket-received'>, source: Source): void {
    const { type, url, value, series = [value], time, stack = '' } = observation;
    const { origin: initiator, tabId = -1 } = source;
    const key = keyOf(withoutQuery(url), tabId);
    for (const message of series) {
      if (type === 'socket-received') {
        const login = this.#logins.get(key);
        const isAnswer = login !== undefined && time < login.time + ANSWER_MS && login.issued.size === 0;
        if (isAnswer) Object.assign(login, { status: 200, end: time });
        readReplyBody(this.#tracer, { url, value: message, time }, source, isAnswer ? login : undefined);
        continue;
      }
      const start = { id: key, url, method: 'SEND', resource: 'websocket', initiator, tabId, time };
      const exchange = { ...openExchange(start), stack, worker: source.worker };
      readBody(
        this.#tracer,
        exchange,
        { text: typeof message === 'string' ? message : JSON.stringify(message) },
        false,
      );
      this.#passwords.review(exchange);
      weighRequest(this.#tracer, exchange);
      if (exchange.isLogin || exchange.ending) this.#tracer.journal.touched.add(exchange);
      if (!exchange.isLogin) continue;
      if (this.#logins.size >= MOST_SOCKETS) this.#logins.clear();
      this.#logins.set(key, exchange);
    }
  }
}
