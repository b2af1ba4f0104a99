import type { ActiveEvent } from '../engine/events.js';
import type { Headers } from '../engine/exchange.js';
import type { ActiveOutcome, Facts, TokenRecord } from '../facts.js';
import type { ActiveRequest } from '../schema/report.js';
import type { Settings } from '../schema/settings.js';
import { withoutQuery } from '../urls.js';
import { READ_BUDGET, REFRESH_BUDGET, TITLES, type CheckId } from './plan.js';

export interface OutgoingRequest {
  method: string;
  url: string;
  headers: Headers;
  body: string;
}

export interface IncomingResponse {
  status: number;
  headers: Headers;
  body: string;
}

export interface ActiveTools {
  /** Read only: all that the checks find out goes through `take`. */
  facts: Facts;
  settings: Settings;
  take(event: ActiveEvent): void;
  /** Sends one request with exactly these headers, and follows no redirect. It throws when no reply comes. */
  send(request: OutgoingRequest): Promise<IncomingResponse>;
  now(): number;
  wait(ms: number): Promise<void>;
  progress(text: string): void;
}

/** One run of the active checks: its requests, within the budget, and its verdicts. */
export class Run {
  readonly tools: ActiveTools;
  readonly #left = { reads: READ_BUDGET, refreshes: REFRESH_BUDGET };

  constructor(tools: ActiveTools) {
    this.tools = tools;
  }

  /** Undefined when no reply came, or the budget is used up. `spent` is the refresh token that it uses up. */
  async send(
    request: OutgoingRequest,
    about: Pick<ActiveRequest, 'purpose' | 'token'>,
    spent?: TokenRecord,
  ): Promise<IncomingResponse | undefined> {
    if (this.#left[spent ? 'refreshes' : 'reads']-- <= 0) return undefined;
    const { method, url, headers } = request;
    const time = this.tools.now();
    this.tools.progress(about.purpose);
    const response = await this.tools.send(request).catch(() => undefined);
    const origin = headers.find(([name]) => name === 'origin')?.[1] ?? null;
    const entry = {
      time,
      ...about,
      method,
      url: withoutQuery(url),
      origin,
      status: response?.status ?? null,
    };
    this.tools.take({ type: 'active-request', request: entry, spent: spent?.id });
    return response;
  }

  inconclusive(rules: CheckId[], reason: string): void {
    for (const rule of rules) this.conclude(rule, 'inconclusive', reason);
  }

  doNotApply(rules: CheckId[], reason: string): void {
    for (const rule of rules) this.conclude(rule, 'inconclusive', reason, undefined, { applies: false });
  }

  conclude(
    rule: CheckId,
    status: ActiveOutcome['status'],
    reason: string,
    token?: TokenRecord,
    more?: Partial<ActiveOutcome>,
  ): void {
    const about = {
      url: this.tools.facts.refreshRequest?.url ?? '',
      tokenId: token?.id ?? '',
      time: this.tools.now(),
    };
    this.tools.take({
      type: 'active-outcome',
      outcome: { rule, title: TITLES[rule], status, reason, ...about, ...more },
    });
  }
}
