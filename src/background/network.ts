import { remember } from '../core/collections.js';
import { originOf, withoutFragment, withoutQuery } from '../core/urls.js';
import type { Audit } from './audit.js';
import { audits, auditOfFrame, whenReady } from './registry.js';
import { bodyFrom, headersFrom } from './web-request.js';

type Details = Pick<
  chrome.webRequest.WebRequestDetails,
  'requestId' | 'tabId' | 'initiator' | 'url' | 'type'
>;
type Step = (audit: Audit) => void;

const CLAIM_MS = 5000;
/** The steps of worker requests that several audits could own, until one is seen to. */
const unclaimed = new Map<string, Step[]>();
/** The first hop of a navigation is the address that the user chose. */
const navigations = new Set<string>();

/** A service or shared worker's request names no tab, only an origin. */
function ownersOf({ tabId, initiator = '' }: Details): Audit[] {
  if (tabId >= 0) return [auditOfFrame(tabId) ?? []].flat();
  return [...audits.values()].filter(({ saved: { facts } }) => facts.frameOrigins.includes(initiator));
}

function deliver(details: Details, step: Step, isAnswer = false): void {
  let owners = ownersOf(details);
  let steps = [step];
  if (owners.length > 1) {
    steps = [...(unclaimed.get(details.requestId) ?? []), step];
    if (!isAnswer) return void unclaimed.set(details.requestId, steps);
    unclaimed.delete(details.requestId);
    const claimants = owners.filter(
      ({ workerCalls }) => (workerCalls.get(details.url) ?? 0) > Date.now() - CLAIM_MS,
    );
    if (claimants.length !== 1 && details.type === 'xmlhttprequest') {
      const reason = `Several audits cover ${details.initiator}, and a request of a worker there could not be given to one of them.`;
      for (const { engine } of owners) engine.core.noteGap(['request', 'response', 'cookie'], reason);
    }
    owners = claimants.length === 1 ? claimants : [];
  }
  for (const audit of owners) for (const each of steps) audit.apply(() => each(audit));
}

function noteNavigation(audit: Audit, { requestId, tabId, initiator, url }: Details): void {
  const { facts, tabs } = audit.saved;
  const isChosen =
    !navigations.has(requestId) &&
    !tabs[tabId]?.isPopup &&
    (initiator === undefined || facts.appOrigins.length === 0);
  navigations.add(requestId);
  if (!isChosen) return;
  facts.url ||= withoutQuery(url);
  if (remember(facts.appOrigins, originOf(url))) audit.changed();
}

const onRequest = whenReady((details: chrome.webRequest.OnBeforeRequestDetails) => {
  const { requestId: id, url, method, type, initiator, tabId, timeStamp: time } = details;
  deliver(details, (audit) => {
    if (type === 'main_frame') noteNavigation(audit, details);
    if (type === 'script') audit.scripts.noteLoaded(url, initiator);
    audit.engine.traffic.request({
      id,
      url: withoutFragment(url),
      method,
      type,
      initiator,
      tabId,
      time,
      body: bodyFrom(details),
    });
  });
});

const onSend = whenReady((details: chrome.webRequest.OnSendHeadersDetails) => {
  deliver(details, ({ engine }) =>
    engine.traffic.requestHeaders(details.requestId, headersFrom(details.requestHeaders)),
  );
});

const onResponse = whenReady((details: chrome.webRequest.OnHeadersReceivedDetails) => {
  const { requestId, statusCode, responseHeaders, timeStamp } = details;
  const isRedirect = statusCode >= 300 && statusCode < 400;
  if (!isRedirect) navigations.delete(requestId);
  deliver(
    details,
    ({ engine }) => engine.traffic.response(requestId, statusCode, headersFrom(responseHeaders), timeStamp),
    true,
  );
});

const onFailure = whenReady((details: chrome.webRequest.OnErrorOccurredDetails) => {
  navigations.delete(details.requestId);
  deliver(details, ({ engine }) => engine.traffic.failed(details.requestId), true);
});

/**
 * The listeners slow every request in the browser, so they exist only during an audit. They do not follow its tabs:
 * each change of a listener empties the back/forward cache, which can cut off the requests of a page that is leaving.
 */
export function listenToNetwork(on: boolean): void {
  const { onBeforeRequest, onSendHeaders, onHeadersReceived, onErrorOccurred } = chrome.webRequest;
  if (on === onBeforeRequest.hasListener(onRequest)) return;
  if (!on) {
    onBeforeRequest.removeListener(onRequest);
    onSendHeaders.removeListener(onSend);
    onHeadersReceived.removeListener(onResponse);
    onErrorOccurred.removeListener(onFailure);
    return;
  }
  const filter = { urls: ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*'] };
  onBeforeRequest.addListener(onRequest, filter, ['requestBody']);
  onSendHeaders.addListener(onSend, filter, ['requestHeaders', 'extraHeaders']);
  onHeadersReceived.addListener(onResponse, filter, ['responseHeaders', 'extraHeaders']);
  onErrorOccurred.addListener(onFailure, filter);
}
