import { inputsBelow, isVisible, parentOf, takesText } from './elements.js';
import { secretKindOf } from './secret-fields.js';

const BUTTONS = 'button, input[type=submit], [role=button]';
const SUBMIT_BUTTONS = 'button:not([type=button], [type=reset]), input[type=submit]';
const NOT_A_LOGIN = /sign.?up|register|create|change|update|reset|delete|save/i;
const LOGIN = /(?:log|sign).?(?:in|on)\b/i;
/** A login asks for a username, and at most for a tenant and a captcha besides. */
const MOST_OTHER_FIELDS = 3;

/** The field's form. Without one, the nearest element around it that has another input and a button. */
function groupOf(input: HTMLInputElement): ParentNode {
  if (input.form) return input.form;
  for (let parent = parentOf(input); parent; parent = parentOf(parent)) {
    if (parent instanceof HTMLFormElement) return parent;
    if (parent.querySelector(BUTTONS) && inputsBelow(parent).length > 1) return parent;
  }
  return document;
}

function isForLogin(password: HTMLInputElement): boolean {
  const group = groupOf(password);
  const others = inputsBelow(group).filter((input) => input !== password && isVisible(input));
  if (others.some((input) => secretKindOf(input) === 'password')) return false;
  const labels = [...group.querySelectorAll<HTMLButtonElement>(SUBMIT_BUTTONS)]
    .filter(isVisible)
    .map((button) => button.textContent || button.value);
  // Some login forms say "new-password" to turn autofill off, so the button has the last word.
  if (LOGIN.test(labels.find((label) => LOGIN.test(label) || NOT_A_LOGIN.test(label)) ?? '')) return true;
  if (password.autocomplete.includes('new-password')) return false;
  return (
    !labels.some((label) => NOT_A_LOGIN.test(label)) && others.filter(takesText).length <= MOST_OTHER_FIELDS
  );
}

/** Whether one of the document's `inputs` is a visible password field that is not for signing up or for a change. */
export function showsLoginForm(inputs: HTMLInputElement[]): boolean {
  return inputs.some((input) => secretKindOf(input) === 'password' && isVisible(input) && isForLogin(input));
}
