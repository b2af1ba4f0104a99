import { asText, toCharacters } from '../core/decode/bytes.js';
import type { Headers, RequestStart } from '../core/engine/exchange.js';

/** Converts what webRequest reports into the engine's terms. */

export function headersFrom(headers: chrome.webRequest.HttpHeader[] = []): Headers {
  return headers.map(({ name, value = '' }) => [name.toLowerCase(), value]);
}

export function bodyFrom({
  requestBody,
}: chrome.webRequest.OnBeforeRequestDetails): Pick<RequestStart, 'body' | 'bodyWithheld'> {
  if (!requestBody) return {};
  if (requestBody.formData) {
    const form = Object.entries(requestBody.formData).flatMap(([name, values]) =>
      values.map((value): [string, string] => [
        name,
        typeof value === 'string' ? value : new TextDecoder().decode(value),
      ]),
    );
    return { body: { form } };
  }
  const { raw = [], error } = requestBody;
  const parts = raw.flatMap(({ bytes }) => (bytes ? [new Uint8Array(bytes)] : []));
  // Chrome does not show a file, a Blob or a stream.
  const bodyWithheld = error !== undefined || parts.length < raw.length;
  if (parts.length === 0) return { bodyWithheld };
  const whole = new Uint8Array(parts.reduce((size, { length }) => size + length, 0));
  parts.reduce((offset, part) => (whole.set(part, offset), offset + part.length), 0);
  const text = asText(whole);
  return { body: text === undefined ? { bytes: btoa(toCharacters(whole)) } : { text }, bodyWithheld };
}
