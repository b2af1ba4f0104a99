import { ignoreFailure } from './timing.js';

export type Scope = chrome.webRequest.RequestFilter;

type Details = Pick<chrome.webRequest.WebRequestDetails, 'requestId' | 'timeStamp' | 'url'>;
type Handler<Each> = (details: Each) => undefined;

export interface RequestHandlers {
  request: Handler<chrome.webRequest.OnBeforeRequestDetails>;
  send: Handler<chrome.webRequest.OnSendHeadersDetails>;
  response: Handler<chrome.webRequest.OnHeadersReceivedDetails>;
  failure: Handler<chrome.webRequest.OnErrorOccurredDetails>;
}

/** An event in two scopes arrives twice in a row. */
function withoutRepeats<Each extends Details>(handler: Handler<Each>): Handler<Each> {
  let last: Details | undefined;
  return (details) => {
    const { requestId, timeStamp, url } = details;
    if (last?.requestId === requestId && last.timeStamp === timeStamp && last.url === url) return;
    last = { requestId, timeStamp, url };
    handler(details);
  };
}

/** The `webRequest` listeners. Their scopes can change with no event lost or doubled. */
export class RequestListeners {
  readonly #handlers: RequestHandlers;
  /** By the JSON of their scope. */
  readonly #active = new Map<string, { since: number; remove: () => void }>();
  #wanted = '';
  #settled = Promise.resolve();

  constructor({ request, send, response, failure }: RequestHandlers) {
    this.#handlers = {
      request: withoutRepeats(request),
      send: withoutRepeats(send),
      response: withoutRepeats(response),
      failure: withoutRepeats(failure),
    };
  }

  activeSince(scope: Scope): number | undefined {
    return this.#active.get(JSON.stringify(scope))?.since;
  }

  /** New scopes are heard at once. Old ones stay for a round trip, for the events that are on their way. */
  listenTo(scopes: Scope[]): Promise<void> {
    const keys = scopes.map((scope) => JSON.stringify(scope));
    if (keys.join() === this.#wanted) return this.#settled;
    this.#wanted = keys.join();
    for (const scope of scopes) if (this.activeSince(scope) === undefined) this.#add(scope);
    const settled: Promise<void> = ignoreFailure(chrome.runtime.getPlatformInfo()).then(() =>
      settled === this.#settled ? this.#keepOnly(keys) : this.#settled,
    );
    return (this.#settled = settled);
  }

  #keepOnly(keys: string[]): void {
    for (const [key, { remove }] of this.#active) {
      if (keys.includes(key)) continue;
      remove();
      this.#active.delete(key);
    }
  }

  #add(scope: Scope): void {
    const { onBeforeRequest, onSendHeaders, onHeadersReceived, onErrorOccurred } = chrome.webRequest;
    // Chrome tells listeners apart by their function, so each scope needs its own.
    const own: RequestHandlers = {
      request: (details) => this.#handlers.request(details),
      send: (details) => this.#handlers.send(details),
      response: (details) => this.#handlers.response(details),
      failure: (details) => this.#handlers.failure(details),
    };
    onBeforeRequest.addListener(own.request, scope, ['requestBody']);
    onSendHeaders.addListener(own.send, scope, ['requestHeaders', 'extraHeaders']);
    onHeadersReceived.addListener(own.response, scope, ['responseHeaders', 'extraHeaders']);
    onErrorOccurred.addListener(own.failure, scope);
    const remove = (): void => {
      onBeforeRequest.removeListener(own.request);
      onSendHeaders.removeListener(own.send);
      onHeadersReceived.removeListener(own.response);
      onErrorOccurred.removeListener(own.failure);
    };
    this.#active.set(JSON.stringify(scope), { since: Date.now(), remove });
  }
}
