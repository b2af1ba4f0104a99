import { anyOf, LOG_OUT_PHRASES } from '../core/phrases.js';

const CONTROLS =
  'a, button, input[type=button], input[type=submit], [role=button], [role=menuitem], [role=link]';
/** A longer text is about logging out, and not the name of the control. */
const LONGEST_LABEL = 40;

/** Built on the first click, so that no frame pays for it as it loads. */
let logOut: RegExp | undefined;

/** Whether a click was on a control that says "Log out", in any of the known languages. */
export function pressesLogout(click: Event): boolean {
  const control = click
    .composedPath()
    .find((each): each is HTMLElement => each instanceof HTMLElement && each.matches(CONTROLS));
  if (!control) return false;
  const text = control instanceof HTMLInputElement ? control.value : control.textContent;
  return [text, control.ariaLabel, control.title]
    .map((label) => label?.trim() ?? '')
    .some((label) => label.length <= LONGEST_LABEL && (logOut ??= anyOf(...LOG_OUT_PHRASES)).test(label));
}
