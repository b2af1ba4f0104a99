import type { AuditEvent } from '../core/engine/events.js';
import { NO_REQUESTS } from '../core/report/coverage.js';
import { withoutFragment } from '../core/urls.js';
import type { Audit } from './audit.js';
import { audits, auditOfFrame, whenReady } from './registry.js';
import { bodyFrom, headersFrom } from './web-request.js';

type Details = Pick<
  chrome.webRequest.WebRequestDetails,
  'requestId' | 'tabId' | 'initiator' | 'url' | 'type'
>;

const CLAIM_MS = 5000;
/** Events of a worker's request that could belong to several audits. They wait here until its owner is known. */
const unclaimed = new Map<string, AuditEvent[]>();
/** The first hop of a navigation is the address that the user chose. */
const navigations = new Set<string>();

/** A service or shared worker's request names no tab, only an origin. */
function ownersOf({ tabId, initiator = '' }: Details): Audit[] {
  if (tabId >= 0) return [auditOfFrame(tabId) ?? []].flat();
  return [...audits.values()].filter(({ saved: { facts } }) => facts.frameOrigins.includes(initiator));
}

/** Gives a worker's request to the one audit whose worker made it. */
async function deliverToCaller(details: Details, candidates: Audit[], events: AuditEvent[]): Promise<void> {
  // The answer can arrive before the worker's own report of the call.
  await Promise.all(candidates.map((audit) => audit.debugger.workers.catchUp()));
  const [caller, rival] = candidates.filter(
    ({ workerCalls }) => (workerCalls.get(details.url) ?? 0) > Date.now() - CLAIM_MS,
  );
  if (caller && !rival) return caller.take(events);
  if (details.type !== 'xmlhttprequest') return;
  const reason = `Several audits cover ${details.initiator}, and TokenTrail could not tell to which of them a worker's request belongs.`;
  for (const audit of candidates)
    audit.take({ type: 'gap', surfaces: ['request', 'response', 'cookie'], reason });
}

function deliver(details: Details, event: AuditEvent, isAnswer = false): void {
  const owners = ownersOf(details);
  const events = [...(unclaimed.get(details.requestId) ?? []), event];
  unclaimed.delete(details.requestId);
  if (owners.length <= 1) return owners[0]?.take(events);
  if (!isAnswer) return void unclaimed.set(details.requestId, events);
  const delivery = deliverToCaller(details, owners, events);
  for (const audit of owners) audit.workerRequests.add(delivery);
}

function noteNavigation(audit: Audit, { requestId, tabId, initiator, url }: Details): void {
  const { facts, tabs } = audit.saved;
  const isChosen =
    !navigations.has(requestId) &&
    !tabs[tabId]?.isPopup &&
    (initiator === undefined || facts.appOrigins.length === 0);
  navigations.add(requestId);
  if (isChosen) audit.take({ type: 'app-page', url });
}

const onRequest = whenReady((details: chrome.webRequest.OnBeforeRequestDetails) => {
  const { requestId: id, url, method, type: resource, initiator, tabId, timeStamp: time } = details;
  const owners = ownersOf(details);
  if (owners.length === 0) return;
  for (const audit of owners) {
    if (!audit.saved.sawRequest) audit.take({ type: 'gap-closed', key: NO_REQUESTS.key });
    audit.saved.sawRequest = true;
    if (resource === 'main_frame') noteNavigation(audit, details);
    if (resource === 'script') audit.scripts.noteLoaded(url, initiator);
  }
  const start = { id, url: withoutFragment(url), method, resource, initiator, tabId, time };
  deliver(details, { type: 'request', ...start, ...bodyFrom(details) });
});

const onSend = whenReady((details: chrome.webRequest.OnSendHeadersDetails) => {
  deliver(details, {
    type: 'request-headers',
    id: details.requestId,
    headers: headersFrom(details.requestHeaders),
  });
});

const onResponse = whenReady((details: chrome.webRequest.OnHeadersReceivedDetails) => {
  const { requestId: id, statusCode: status, responseHeaders, timeStamp: time } = details;
  if (status < 300 || status >= 400) navigations.delete(id);
  deliver(details, { type: 'response', id, status, headers: headersFrom(responseHeaders), time }, true);
});

const onFailure = whenReady((details: chrome.webRequest.OnErrorOccurredDetails) => {
  navigations.delete(details.requestId);
  deliver(details, { type: 'request-failed', id: details.requestId }, true);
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
