import { isBinary } from '../probe/bytes.js';

const EMBEDDED_MEDIA =
  /data:(?:image|audio|video|font|application\/(?:x-)?font)[^,"')]{0,100};base64,([\w+/]{32})[\w+/=]*/g;
const LONG_WORD = /[\w+/%-]{12,}/g;

/** Takes pictures and fonts that are written into an address out of the text. */
export function withoutMedia(text: string): string {
  if (!text.includes(';base64,')) return text;
  return text.replace(EMBEDDED_MEDIA, (whole, head: string) => {
    const bytes = Uint8Array.from(atob(head.replaceAll('_', '/')), (letter) => letter.charCodeAt(0));
    return isBinary(bytes) ? '' : whole;
  });
}

/** Whether the text has a long word that no person would write: one with a digit, or with mixed case. */
export function hasRandomWord(text: string): boolean {
  return text.length >= 12 && (text.match(LONG_WORD) ?? []).some((word) => /\d|[a-z][A-Z]/.test(word));
}

/** The outline of a drawing is long, and is only numbers. */
export function isGeometry(element: Element, attribute: string): boolean {
  return (attribute === 'd' || attribute === 'points') && element instanceof SVGElement;
}
