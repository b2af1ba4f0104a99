import { HIDDEN, isUnguessable } from '../../core/tokens/unguessable.js';
import { originOf } from '../../core/urls.js';
import { addressOf, withoutUrlSecrets } from '../masking.js';
import { hideSecrets } from '../secrets.js';
import { hasOtherForm, says } from './forms.js';
import type { View } from './view.js';
import * as words from './words.js';

const MAX_QUOTE_LENGTH = 140;
const MAX_LABEL_LENGTH = 30;
const MAX_LABELS = 6;

/** Text from the page, for a message. Secrets are hidden before it is cut, so that no part of one is left. */
export function quote(text: string, secrets: string[], limit = MAX_QUOTE_LENGTH): string {
  const clean = withoutUrlSecrets(hideSecrets(text, secrets)).replace(/[\w+/=.~%-]{8,}/g, (word) =>
    isUnguessable(word) ? HIDDEN : word,
  );
  return `"${clean.length > limit ? `${clean.slice(0, limit)}…` : clean}"`;
}

export function placeOf(url: string, secrets: string[]): string {
  const origin = originOf(url);
  const address = addressOf(url);
  return address.startsWith(origin) ? origin + hideSecrets(address.slice(origin.length), secrets) : address;
}

/** What a person would see on the page, in a sentence. */
export function describePage(view: View, secrets: string[]): string {
  if (view.url.startsWith('chrome-error:')) return "The tab shows the browser's error page.";
  const controls = view.controls.filter(
    ({ isVisible, kind, label }) => isVisible && kind !== 'text' && label,
  );
  const labels = [...new Set(controls.map(({ label }) => quote(label, secrets, MAX_LABEL_LENGTH)))];
  const more = labels.length > MAX_LABELS ? ` and ${labels.length - MAX_LABELS} more` : '';
  const shows =
    labels.length > 0
      ? `has the controls ${labels.slice(0, MAX_LABELS).join(', ')}${more}`
      : view.text
        ? `says ${quote(view.text, secrets)}`
        : 'is empty';
  return `The page at ${placeOf(view.url, secrets)} ${shows}.`;
}

/** The ways to log in that the page has and that are never used, a sentence each. */
export function describeLeftAlone(view: View): string[] {
  const foreign = view.frames.filter((origin) => origin.startsWith('http') && origin !== originOf(view.url));
  const hasSocial = view.controls.some((control) => control.isVisible && says(control, words.SOCIAL));
  return [
    ...(hasOtherForm(view)
      ? ['Its password form signs up or changes a password, so it was left alone.']
      : []),
    ...(hasSocial ? ['Social login buttons are never pressed.'] : []),
    ...(foreign.length > 0
      ? [`It has a frame of ${foreign[0]}; a frame of another site is never typed into.`]
      : []),
  ];
}

export function hasCaptcha(view: View): boolean {
  const hints = view.fields
    .filter(({ isVisible }) => isVisible)
    .map((field) => `${field.label} ${field.hints}`);
  return /captcha|challenges\.cloudflare/i.test([view.text, ...view.frames, ...hints].join(' '));
}
