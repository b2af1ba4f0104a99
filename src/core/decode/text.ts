import { asText, fromCharacters } from './bytes.js';

export const UUID = String.raw`[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}`;

const CLOSING: Record<string, string> = { '{': '}', '[': ']', '"': '"' };

/** The parsed value, or undefined unless the whole text is a JSON object, array or string. */
export function parseJson(text: string): unknown {
  // Most text is no JSON, and its first character says so.
  const first = text.charCodeAt(0);
  if (first > 34 && first !== 91 && first !== 123) return undefined;
  const trimmed = text.trim();
  if (trimmed.length < 2 || CLOSING[trimmed[0] as string] !== trimmed.at(-1)) return undefined;
  try {
    return JSON.parse(trimmed);
  } catch {
    return undefined;
  }
}

/** JSON with other text around it, as in a log line or an inline script. */
export function splitEmbeddedJson(text: string): { value: unknown; around: string[] } | undefined {
  const start = text.search(/\{"|\[["{\d]|"[\u0080-\uffff]/);
  const end = text.lastIndexOf(CLOSING[text[start] ?? ''] ?? '') + 1;
  const value = start >= 0 && end - start > 10 ? parseJson(text.slice(start, end)) : undefined;
  return value === undefined ? undefined : { value, around: [text.slice(0, start), text.slice(end)] };
}

const JSON_LINE = /^([\w:]{0,16} ?)([{[].{10}.*)$/s;

/** JSON on lines of its own, each with a short label at most, as in an event stream or the payload of a React server. */
export function splitJsonLines(text: string): { value: unknown; around: string[] } | undefined {
  if (!text.includes('\n') || !text.includes('{"')) return undefined;
  const values: unknown[] = [];
  const others: string[] = [];
  for (const line of text.split('\n')) {
    const [, label = '', json = ''] = JSON_LINE.exec(line) ?? [];
    const value = parseJson(json);
    if (value !== undefined) values.push(value);
    others.push(value === undefined ? line : label);
  }
  return values.length > 0 ? { value: values, around: [others.join('\n')] } : undefined;
}

/** Undoes percent-encoding, and leaves alone a % that starts no escape. */
export function percentDecode(text: string): string {
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    const binary = text.replace(/%(u[\da-f]{4}|[\da-f]{2})/gi, (_, hex: string) =>
      String.fromCharCode(parseInt(hex.replace(/u/i, ''), 16)),
    );
    return (/[\u0100-\uffff]/.test(binary) ? undefined : asText(fromCharacters(binary))) ?? binary;
  }
}

/** A whole run at once: JSON inside JSON doubles it with each layer. */
const BACKSLASHES = /(\\+)(u[\da-fA-F]{4}|x[\da-fA-F]{2}|["'/nrtbf])?/g;
const ESCAPED: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

/** Undoes the backslash escapes of JSON that sits inside other text. */
export function unescapeBackslashes(text: string): string {
  return text.replace(BACKSLASHES, (_, run: string, escape: string = '') => {
    const halved = run.slice(0, run.length >> 1);
    if (run.length % 2 === 0) return halved + escape;
    if (escape.length > 1) return halved + String.fromCharCode(parseInt(escape.slice(1), 16));
    return halved + (ESCAPED[escape] ?? (escape || '\\'));
  });
}

/** Numbers that are bytes, signed or not, or UTF-16 code units. */
export function fromNumbers(list: unknown[]): Uint8Array | string | undefined {
  let wide = false;
  for (const item of list) {
    if (!Number.isInteger(item) || (item as number) < -128 || (item as number) > 65_535) return undefined;
    wide ||= (item as number) > 255;
  }
  const numbers = list as number[];
  return wide ? numbers.map((code) => String.fromCharCode(code)).join('') : Uint8Array.from(numbers);
}
