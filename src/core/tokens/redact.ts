import { visitLayers } from '../decode/layers.js';
import type { TokenRecord } from '../facts.js';
import { Matcher } from './matcher.js';
import { findShapes } from './shapes.js';

/** It names no particular token, so that a location stays the same across rotations. */
export const REDACTED = '[token]';

/** From the narrowest pieces to the widest, so that as little as possible is lost. */
const PIECES = [/[\w+%-]{11,}=*/g, /[\w+/%.~-]{11,}=*/g, /[^\s?&#=]{8,}/g, /\S{8,}/g, /^.*$/gs];

const LONGEST_TEXT = 4000;

/** For text that is already redacted: a token that was cut in half would be missed. */
export function shorten(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}

export function blankOut(text: string, values: Matcher<unknown> | undefined, mark = REDACTED): string {
  let clean = '';
  let position = 0;
  for (const { start, end } of (values?.find(text) ?? []).sort((a, b) => a.start - b.start)) {
    if (start >= position) clean += text.slice(position, start) + mark;
    position = Math.max(position, end);
  }
  return clean + text.slice(position);
}

function shapesIn(text: string): Matcher<unknown> | undefined {
  const shapes = findShapes(text);
  if (!shapes?.length) return undefined;
  const matcher = new Matcher();
  for (const shape of shapes) matcher.add(shape.value, shape);
  return matcher;
}

/** Whether any layer of a text is secret. One that is too large to search counts as such. */
export function hides(text: string, isSecret: (layer: string) => boolean): boolean {
  let found = false;
  const limit = visitLayers(text, '', { text: (layer) => void (found ||= isSecret(layer)) });
  return found || limit !== undefined;
}

/** Removes known tokens in any encoding, and anything shaped like a token. */
export function redactText(text: string, tokens: Matcher<TokenRecord>): string {
  const hidesToken = (piece: string): boolean =>
    hides(piece, (layer) => tokens.find(layer) !== undefined || Boolean(findShapes(layer)?.length));
  if (!hidesToken(text)) return text;

  let clean = blankOut(text, tokens);
  clean = blankOut(clean, shapesIn(clean));
  for (const pattern of PIECES) {
    if (!hidesToken(clean)) break;
    clean = clean.replace(pattern, (piece) => (hidesToken(piece) ? REDACTED : piece));
  }
  return clean;
}
