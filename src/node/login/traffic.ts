import { withoutQuery } from '../../core/urls.js';
import type { PageSession } from './page.js';

/** A request that takes longer is most likely a long poll or a stream. */
const LONG_POLL_MS = 3_000;
/** A request that has been made this often is the page polling, and no reaction to anything. */
const POLLS_AFTER = 3;
const AWAITED_TYPES = new Set(['Document', 'Script', 'Stylesheet', 'XHR', 'Fetch']);

interface RequestEvent {
  requestId: string;
  type?: string;
  frameId?: string;
  request: { method: string; url: string; postData?: string };
  response: { status: number };
}

export interface Exchange {
  method: string;
  url: string;
  body: string;
  startedAt: number;
  /** It loads the tab's own page. */
  isPage: boolean;
  status?: number;
}

/** Follows a tab's requests, to know when the page has finished reacting. */
export class Traffic {
  readonly #open = new Map<string, Exchange>();
  readonly #all: Exchange[] = [];
  readonly #counts = new Map<string, number>();
  #activeAt = Date.now();

  constructor(session: PageSession, mainFrameId: string) {
    session.on('Network.requestWillBeSent', ({ requestId, type = '', frameId, request }: RequestEvent) => {
      if (!AWAITED_TYPES.has(type)) return;
      const isPage = type === 'Document' && frameId === mainFrameId;
      const exchange = {
        method: request.method,
        url: request.url,
        body: request.postData ?? '',
        startedAt: Date.now(),
        isPage,
      };
      const key = `${request.method} ${withoutQuery(request.url)} ${exchange.body}`;
      const count = (this.#counts.get(key) ?? 0) + 1;
      this.#counts.set(key, count);
      if (count > POLLS_AFTER && (type === 'XHR' || type === 'Fetch')) return;
      this.#open.set(requestId, exchange);
      this.#all.push(exchange);
      this.touch();
    });
    session.on('Network.responseReceived', ({ requestId, response }: RequestEvent) => {
      const exchange = this.#open.get(requestId);
      if (!exchange) return;
      exchange.status = response.status;
      // Chrome reports no end for a reply whose body the page never reads.
      if (!exchange.isPage) this.#open.delete(requestId);
      this.touch();
    });
    for (const event of ['Network.loadingFinished', 'Network.loadingFailed']) {
      session.on(event, ({ requestId }: RequestEvent) => this.#open.delete(requestId) && this.touch());
    }
    session.on('Page.frameNavigated', ({ frame }: { frame: { id: string } }) => {
      if (frame.id === mainFrameId) this.#open.clear();
      this.touch();
    });
  }

  /** Says that something has just happened which the page may react to. */
  touch(): void {
    this.#activeAt = Date.now();
  }

  /** For how many milliseconds nothing has been under way. */
  get quietFor(): number {
    const now = Date.now();
    const isAwaited = ({ isPage, startedAt }: Exchange): boolean => isPage || now - startedAt < LONG_POLL_MS;
    return [...this.#open.values()].some(isAwaited) ? 0 : now - this.#activeAt;
  }

  /** The request that loaded the present page, if it was seen. */
  get page(): Exchange | undefined {
    return this.#all.findLast(({ isPage }) => isPage);
  }

  since(time: number): Exchange[] {
    return this.#all.filter(({ startedAt }) => startedAt >= time);
  }

  get unanswered(): Exchange[] {
    return [...this.#open.values()];
  }
}
