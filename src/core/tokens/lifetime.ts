import { visitLayers } from '../decode/layers.js';
import type { TokenRecord } from '../facts.js';
import { joseOf } from './jwt.js';
import { isPaseto } from './shapes.js';

const HOUR = 3600;
/** The longest that an access token should last, with slack for clocks that disagree. */
export const SHORT_LIFETIME_SECONDS = HOUR + 30;
/** An id needs no more room than this, even with a signature behind it. */
const LONGEST_ID = 130;

export interface Life {
  /** The value carries the session itself, signed or encrypted, so the server has no record to delete. */
  isSelfContained: boolean;
  /** Infinity for one that says that it never expires; undefined where nothing says. */
  expiresAt: number | undefined;
}

export function lifeOf(token: TokenRecord): Life {
  const jose = joseOf(token);
  let hasFields = false;
  if (!jose)
    visitLayers(token.value.split('.')[0], '', {
      text() {},
      field: (name) => void (hasFields ||= /^\w{2,}$/.test(name)),
    });
  const isSelfContained =
    jose !== undefined || isPaseto(token.value) || hasFields || token.value.length > LONGEST_ID;
  const { exp } = jose?.claims ?? {};
  return {
    isSelfContained,
    expiresAt: typeof exp === 'number' ? exp * 1000 : jose?.format === 'jwt' ? Infinity : token.expiresAt,
  };
}

export function isShortLived({ isSelfContained, expiresAt = Infinity }: Life, now: number): boolean {
  return isSelfContained && expiresAt - now <= SHORT_LIFETIME_SECONDS * 1000;
}

export function durationInWords(seconds: number): string {
  if (seconds >= 48 * HOUR) return `${Math.round(seconds / (24 * HOUR))} days`;
  return seconds >= 2 * HOUR
    ? `${Math.round(seconds / HOUR)} hours`
    : `${Math.max(2, Math.round(seconds / 60))} minutes`;
}
