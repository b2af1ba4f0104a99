import { isUnguessable } from '../../core/tokens/unguessable.js';
import { parseUrl } from '../../core/urls.js';
import { closeness, ranked, type Control, type Field, type Part, type View } from './view.js';
import * as words from './words.js';

/** The fields that one step of a login asks for, and the button that sends them. */
export interface LoginForm {
  /** The field that makes this a step: the password, else the code, else the name. */
  main: Field;
  name?: Field;
  password?: Field;
  /** One field, or one for each digit. */
  code: Field[];
  /** Undefined where only the Enter key sends the form. */
  submit?: Control;
}

const MIN_CODE_BOXES = 4;

export const says = (part: Part, pattern: RegExp): boolean => pattern.test(`${part.label} ${part.hints}`);

/**
 * The path and fragment of a URL. A query often names another page, such as the one to return to, and a random id can
 * spell a word by chance.
 */
export function routeOf(url: string): string {
  const parsed = parseUrl(url);
  const route = parsed ? (parsed.pathname + parsed.hash).replace(/\?.*/, '') : '';
  return route.replace(/[\w-]+/g, (step) => (isUnguessable(step) ? '0' : step));
}

const isBeside = (one: Part, other: Part): boolean =>
  one.frameId === other.frameId && one.form === other.form;

const isCode = (field: Field): boolean =>
  field.autocomplete.includes('one-time-code') ||
  (says(field, words.ONE_TIME_CODE) &&
    !field.autocomplete.includes('password') &&
    !/captcha/.test(field.hints));

const isPassword = (field: Field): boolean =>
  !isCode(field) &&
  field.maxLength !== 1 &&
  (field.type === 'password' || field.autocomplete.includes('current-password'));

/** The visible fields. One that looks like a trap counts only if its form has no better one of its type. */
function realFields(view: View): Field[] {
  const visible = view.fields.filter((field) => field.isVisible);
  const hasBetter = (trap: Field): boolean =>
    visible.some(
      (field) => !field.isSkipped && isBeside(field, trap) && isPassword(field) === isPassword(trap),
    );
  return visible.filter((field) => !(field.isSkipped && field.maxLength !== 1 && hasBetter(field)));
}

const signsUp = (text: string): boolean =>
  (words.SIGN_UP.test(text) || words.OTHER_PURPOSE.test(text)) && !words.LOG_IN.test(text);

/** Whether pressing it may send a form, for whatever purpose. */
function maySend(control: Control): boolean {
  const { label, kind } = control;
  if (!control.isVisible) return false;
  if (kind === 'text') return words.extraWords(label, words.LOG_IN) === 0;
  if ([words.SOCIAL, words.SINGLE_SIGN_ON, /passkey|magic|\?\s*$/i].some((each) => each.test(label)))
    return false;
  if (words.SOCIAL.test(routeOf(control.target))) return false;
  if (words.LOG_IN.test(label) || words.GO_ON.test(label)) return kind !== 'link' && !/^back/i.test(label);
  if (kind === 'link' || control.opensMenu || /forg[eo]t/i.test(label)) return false;
  const isIcon = !/\p{L}/u.test(label);
  if (isIcon && (says(control, words.ASIDE) || says(control, words.SOCIAL))) return false;
  return !words.ASIDE.test(label) && (!isIcon || kind === 'submit' || says(control, words.GO_ON));
}

/** The buttons that belong to a field: those after it, up to where the next form's fields begin. */
function buttonsOf(field: Field, view: View): Control[] {
  const senders = view.controls.filter((control) => control.frameId === field.frameId && maySend(control));
  const own = senders.filter(
    (control) => control.form === field.form && (control.kind !== 'text' || control.order > field.order),
  );
  // A dialog often has its buttons in a footer, outside the form.
  const pool = own.length > 0 ? own : senders.filter((control) => !control.form && !control.isInBar);
  const after = pool.filter((control) => control.order > field.order);
  const [first] = after;
  if (!first) return field.form ? own : [];
  const next = realFields(view).find((each) => each.frameId === field.frameId && each.order > first.order);
  const isNear = (control: Control): boolean =>
    (field.form !== undefined && control.form === field.form) ||
    closeness(control, field) >= closeness(first, field) - 1;
  return after.filter((control) => control.order < (next?.order ?? Infinity) && isNear(control));
}

function bestButton(field: Field, view: View): Control | undefined {
  const buttons = buttonsOf(field, view);
  const submits = buttons.filter(({ kind }) => kind === 'submit');
  const [first] = buttons;
  // "Log in" below "Create account" only switches to the other form.
  if (first && submits.length === 0 && words.SIGN_UP.test(first.label)) return first;
  return ranked(buttons, (button) => {
    const { label, kind, hints } = button;
    if (kind === 'text') return 1;
    // Without a form, a button further off may be a cookie notice's.
    const isFurther = first && !field.form && closeness(button, field) < closeness(first, field);
    const isOtherWay = words.WITH.test(label) && !words.PASSWORD.test(label) && !words.USERNAME.test(label);
    const byWord = words.LOG_IN.test(label)
      ? 4
      : words.GO_ON.test(label)
        ? 3
        : /submit|log ?in/.test(hints)
          ? 2
          : 1;
    const doubts = (isOtherWay || words.PASSWORDLESS.test(label) ? 3 : 0) + (isFurther ? 2.5 : 0);
    return (kind === 'submit' ? 12 : 6) + byWord - doubts;
  })[0];
}

/** The fields that are sent together with this one. */
function groupOf(field: Field, view: View): Field[] {
  const firstButton = buttonsOf(field, view)[0];
  const fields = realFields(view).filter((each) => isBeside(each, field));
  if (field.form && fields.filter(isPassword).length <= 1) return fields;
  return fields.filter((each) => buttonsOf(each, view)[0] === firstButton);
}

function nameScore(field: Field): number {
  if (isPassword(field) || isCode(field) || words.NOT_USERNAME.test(`${field.label} ${field.hints}`))
    return 0;
  const byMarkup = field.autocomplete.includes('username') ? 4 : field.type === 'email' ? 2 : 0;
  return (
    1 + byMarkup + (words.USERNAME.test(field.label) ? 2 : 0) + (words.USERNAME.test(field.hints) ? 1 : 0)
  );
}

function nameBefore(password: Field, view: View): Field | undefined {
  const earlier = realFields(view).filter(
    (field) => isBeside(field, password) && field.order < password.order,
  );
  const group = groupOf(password, view);
  const inGroup = earlier.filter((field) => group.includes(field));
  // Without a <form>, a button may stand between the two fields, and a search box far above them.
  const pool =
    inGroup.length > 0 || earlier.some(isPassword)
      ? inGroup
      : earlier.filter((field) => nameScore(field) > 1);
  const nearest = Math.max(...pool.map((field) => closeness(field, password)));
  const near = pool.filter(
    (field) => password.form !== undefined || closeness(field, password) >= nearest - 1,
  );
  return ranked(near.toReversed(), nameScore)[0];
}

/** Whether the form signs up, changes a password or does anything else but log in. */
function hasOtherPurpose({ main, submit }: LoginForm, view: View): boolean {
  const group = groupOf(main, view);
  if (group.filter(isPassword).length > 1) return true;
  if (submit && signsUp(submit.label)) return true;
  const action = routeOf(submit?.target || main.action);
  // "/sessions/create" logs in.
  if (signsUp(action.split('/').findLast(Boolean) ?? '') && !/session|token|log_?in/i.test(action))
    return true;
  const isNew = main.autocomplete.includes('new-password');
  // Login forms use "new-password" too, to keep the browser from filling them in.
  if (submit && words.LOG_IN.test(submit.label)) return isNew && signsUp(main.heading);
  if (main.autocomplete.includes('current-password')) return words.OTHER_PURPOSE.test(main.heading);
  if (signsUp(main.heading)) return true;
  if (words.LOG_IN.test(`${main.heading} ${action}`)) return false;
  const asksForMore = group.filter((field) => !isCode(field)).length > 3;
  return (
    isNew ||
    asksForMore ||
    signsUp(`${main.formHints} ${submit?.hints}`) ||
    says(main, words.NEW_PASSWORD) ||
    signsUp(routeOf(view.url))
  );
}

function passwordForms(view: View): LoginForm[] {
  return realFields(view)
    .filter(isPassword)
    .map((password) => ({
      main: password,
      password,
      name: nameBefore(password, view),
      code: groupOf(password, view).filter(isCode),
      submit: bestButton(password, view),
    }));
}

export function findPasswordForm(view: View): LoginForm | undefined {
  const forms = passwordForms(view).filter((form) => !hasOtherPurpose(form, view));
  return ranked(forms, ({ main, submit }) => {
    const byWord = words.LOG_IN.test(submit?.label ?? '') ? 2 : 0;
    const byMarkup =
      main.autocomplete.includes('current-password') || words.LOG_IN.test(main.formHints) ? 1 : 0;
    // Of two forms in an unknown language, the login is the shorter.
    return (
      1 / groupOf(main, view).length +
      byWord +
      byMarkup +
      (submit?.isInDialog ? 3 : 0) +
      (main.isSkipped ? 0 : 1)
    );
  })[0];
}

/** Whether the page has a password form that is left alone. */
export function hasOtherForm(view: View): boolean {
  return passwordForms(view).some((form) => hasOtherPurpose(form, view));
}

/** The first step of a login that asks for the name alone. `isExpected`: a login link has led here. */
export function findNameForm(view: View, isExpected: boolean): LoginForm | undefined {
  const forms = ranked(realFields(view), nameScore).map((name): LoginForm => ({
    main: name,
    name,
    code: [],
    submit: bestButton(name, view),
  }));
  return forms.find((form) => {
    const { main, submit } = form;
    const label = submit?.label ?? '';
    const group = groupOf(main, view);
    if (group.length > 2 || group.some(isPassword) || hasOtherPurpose(form, view)) return false;
    if (words.PASSWORDLESS.test(label) || words.NEWSLETTER.test(label)) return false;
    if (main.autocomplete.includes('username')) return true;
    if (words.NEWSLETTER.test(`${main.around} ${main.heading} ${main.action}`)) return false;
    const goesOn = words.LOG_IN.test(label) || words.GO_ON.test(label);
    const isTitled = words.LOG_IN.test(`${label} ${main.heading} ${view.title} ${routeOf(view.url)}`);
    const isAlone = forms.length === 1 && view.controls.every(({ kind }) => kind !== 'link');
    if (nameScore(main) === 1) return forms.length === 1 && goesOn && (isExpected || isTitled);
    return goesOn ? isExpected || isTitled || isAlone : isTitled && (isExpected || isAlone);
  });
}

/** A step after the password that asks for a one-time code. */
export function findCodeForm(view: View): LoginForm | undefined {
  const fields = realFields(view).filter((field) => !field.isReadOnly);
  const boxes = fields.filter((field) => field.maxLength === 1);
  const isLoneCode = (field: Field): boolean =>
    fields.length === 1 &&
    (words.ONE_TIME_CODE.test(`${field.heading} ${field.around} ${routeOf(view.url)}`)
      ? field.type !== 'email' && !says(field, words.NOT_USERNAME)
      : says(field, words.CODE) && (field.maxLength === 6 || field.isNumeric || /verif/i.test(field.around)));
  const single = fields.find(isCode) ?? fields.find(isLoneCode);
  const code = boxes.length >= MIN_CODE_BOXES ? boxes : single ? [single] : [];
  const main = code.at(-1);
  return main && { main, code, submit: bestButton(main, view) };
}

/** The Enter key presses a form's first submit button, which must not be one that was passed over. */
export function isEnterSafe({ main }: LoginForm, view: View): boolean {
  const first = view.controls.find(({ kind, form }) => kind === 'submit' && form === main.form);
  return !first || (!signsUp(first.label) && maySend({ ...first, isVisible: true }));
}
