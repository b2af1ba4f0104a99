import type { IncomingResponse, OutgoingRequest } from '../core/active/run.js';
import type { Headers } from '../core/engine/exchange.js';
import { headersFrom } from './web-request.js';
import { ignoreFailure, within } from './timing.js';

const RULE_ID = 1;
const REPLY_MS = 10_000;
const TRANSPORT_HEADER = /^(?:host|connection|content-length|accept-encoding|transfer-encoding|if-.*|:.*)$/;

let turn: Promise<unknown> = Promise.resolve();

/** One at a time across audits, because the header rule applies to all of the extension's requests. */
export function sendActiveRequest(request: OutgoingRequest): Promise<IncomingResponse> {
  const sent = turn.then(() => send(request));
  turn = ignoreFailure(sent);
  return sent;
}

/** `fetch` may not set Cookie or Origin, nor read Set-Cookie. A session rule and webRequest do both. */
async function send({ method, url, headers, body }: OutgoingRequest): Promise<IncomingResponse> {
  const requestHeaders: chrome.declarativeNetRequest.ModifyHeaderInfo[] = headers
    .filter(([name, value]) => !TRANSPORT_HEADER.test(name) && value !== '')
    .map(([header, value]) => ({ header, operation: 'set', value }));
  if (!headers.some(([name]) => name === 'origin'))
    requestHeaders.push({ header: 'origin', operation: 'remove' });

  let onReply: (reply: { status: number; headers: Headers }) => void = () => {};
  const reply = new Promise<{ status: number; headers: Headers }>((resolve) => (onReply = resolve));
  const listener = (details: chrome.webRequest.OnHeadersReceivedDetails): undefined => {
    if (details.initiator !== location.origin || details.url !== url) return;
    onReply({ status: details.statusCode, headers: headersFrom(details.responseHeaders) });
  };
  chrome.webRequest.onHeadersReceived.addListener(listener, { urls: ['<all_urls>'], tabId: -1 }, [
    'responseHeaders',
    'extraHeaders',
  ]);
  try {
    await chrome.declarativeNetRequest.updateSessionRules({
      removeRuleIds: [RULE_ID],
      addRules: [
        {
          id: RULE_ID,
          action: { type: 'modifyHeaders', requestHeaders },
          condition: {
            urlFilter: `|${url}|`,
            isUrlFilterCaseSensitive: true,
            initiatorDomains: [chrome.runtime.id],
            tabIds: [-1],
          },
        },
      ],
    });
    const response = await fetch(url, {
      method,
      body: method === 'GET' || method === 'HEAD' ? null : body,
      credentials: 'omit',
      redirect: 'manual',
      cache: 'no-store',
      signal: AbortSignal.timeout(REPLY_MS),
    });
    const text = await response.text();
    const seen = await within(1000, reply);
    if (!seen) throw new Error('The response headers were not seen.');
    return { ...seen, body: text };
  } finally {
    chrome.webRequest.onHeadersReceived.removeListener(listener);
    await chrome.declarativeNetRequest.updateSessionRules({ removeRuleIds: [RULE_ID] });
  }
}
