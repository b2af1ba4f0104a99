// Hears the same request events as TokenTrail and does nothing, which shows what Chrome itself charges for them.
const { onBeforeRequest, onSendHeaders, onHeadersReceived } = chrome.webRequest;
const filter = { urls: ['http://*/*'] };
onBeforeRequest.addListener(() => {}, filter, ['requestBody']);
onSendHeaders.addListener(() => {}, filter, ['requestHeaders', 'extraHeaders']);
onHeadersReceived.addListener(() => {}, filter, ['responseHeaders', 'extraHeaders']);
