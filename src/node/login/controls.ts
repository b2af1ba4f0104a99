import { originOf } from '../../core/urls.js';
import { routeOf, says } from './forms.js';
import { closeness, ranked, type Control, type View } from './view.js';
import * as words from './words.js';

/** A longer label is a sentence or a headline. */
const MAX_LABEL_LENGTH = 60;

/** The same for a control that was drawn anew. */
export const keyOf = (control: Control): string =>
  [control.kind, control.label || control.hints, routeOf(control.target), control.path.length].join('|');

const usable = (view: View): Control[] =>
  view.controls.filter(({ isEnabled, label }) => isEnabled && label.length <= MAX_LABEL_LENGTH);

const shown = (view: View): Control[] =>
  usable(view).filter(({ isVisible, kind }) => isVisible && kind !== 'text');

const lastStepOf = (url: string): string => routeOf(url).split('/').findLast(Boolean) ?? '';

function isWholly(text: string, phrase: RegExp): boolean {
  return words.extraWords(text.replace(/\.\w{2,4}$/, '').replace(/[_-]/g, ' '), phrase) === 0;
}

function loginScore(control: Control): number {
  const { label, kind, target } = control;
  const isOtherWay =
    says(control, words.SOCIAL) || words.SOCIAL.test(`${lastStepOf(target)} ${otherOriginOf(control)}`);
  if (isOtherWay || words.LOG_OUT.test(label) || words.PASSWORDLESS.test(label)) return 0;
  const extra = words.extraWords(label, words.LOG_IN);
  if (kind === 'text') return extra === 0 ? 1 : 0;
  if (extra === 0) return otherOriginOf(control) ? 9.5 : 10;
  if (words.OTHER_PURPOSE.test(label) || /history|help|trouble|how to|settings|log\b(?! ?[io]n)/i.test(label))
    return 0;
  const namesPassword = words.PASSWORD.test(label) || words.USERNAME.test(label);
  if (words.WITH.test(label) || /^use\b/i.test(label))
    return namesPassword && !words.SIGN_UP.test(label) ? 9 : extra > 0 ? 3 : 0;
  if (extra > 0 && extra <= 5) return words.SINGLE_SIGN_ON.test(label) ? 3 : 8 - extra / 2;
  if (words.SIGN_UP.test(label)) return 0;
  if (kind === 'link' && isWholly(lastStepOf(target), words.LOG_IN)) return 5;
  return /\b(?:log|sign) ?in\b/.test(control.hints) && !words.ASIDE.test(label) && label.length < 3 ? 4 : 0;
}

/** The origin that a link leaves for; empty if it stays. */
function otherOriginOf({ target, origin }: Control): string {
  return target && originOf(target) !== origin ? originOf(target) : '';
}

/** Links and buttons that lead to a login form, best first. None of them sends a form that has fields. */
export function findWaysIn(view: View): Control[] {
  const sendsFields = ({ kind, form }: Control): boolean =>
    kind === 'submit' && view.fields.some((field) => field.isVisible && field.form === form);
  return ranked(usable(view), (control) => (sendsFields(control) ? 0 : loginScore(control)));
}

/** Whether a visible control says "log in". Markup alone does not count: a user's menu may be named after the login. */
export function offersLogin(view: View): boolean {
  return findWaysIn(view).some(({ isVisible, label }) => isVisible && words.LOG_IN.test(label));
}

export function offersLogout(view: View): boolean {
  return findWaysOut(view).some(({ isVisible }) => isVisible);
}

function logoutScore(control: Control): number {
  const { label, kind, target } = control;
  if (words.EVERYWHERE.test(label) || /delete|löschen|supprimer|eliminar/i.test(label)) return 0;
  const extra = words.LEAVE.test(label) ? 0 : words.extraWords(label, words.LOG_OUT);
  if (kind === 'text') return extra === 0 ? 2 : 0;
  // A list of devices has a "Log out" in each row; the app's own is in a bar or a menu.
  if (extra === 0) return 10 + (control.isInBar ? 1 : 0);
  const isSaid =
    extra > 0 && extra <= 3 && !words.DECLINE.test(label) && !/how|why|auto|after|\?/i.test(label);
  if (isSaid) return 7 - extra / 2;
  const leadsOut =
    isWholly(lastStepOf(target), words.LOG_OUT) || /[?&]\w+=(?:log|sign)[_-]?out(?:&|$)/i.test(target);
  if (leadsOut && !words.DECLINE.test(label)) return 5;
  const isBrief = label.split(' ').length <= 2 && !words.DECLINE.test(label) && !words.CLOSE.test(label);
  return isBrief && (words.LOG_OUT.test(control.hints) || label === 'exit_to_app') ? 3 : 0;
}

/** Controls that log out, visible or not, best first. */
export function findWaysOut(view: View): Control[] {
  return ranked(usable(view), logoutScore);
}

/** Controls that may open the user's menu or page, most likely first. `inside` is a hidden control that it would show. */
export function findMenus(view: View, username: string, inside?: Control): Control[] {
  const name = username.toLowerCase().replace(/@.*/, '');
  const candidates = usable(view).filter((control) => {
    const staysHere = control.kind !== 'link' || originOf(control.target) === control.origin;
    const acts =
      words.ACTS.test(`${control.label} ${routeOf(control.target)}`) ||
      /delete|trash|remove|power|shutdown|restart/.test(control.hints);
    const sendsForm = control.kind === 'submit' && !control.opensMenu;
    return control.isVisible && staysHere && !acts && !sendsForm && !says(control, words.SOCIAL);
  });
  const nearest = inside ? Math.max(...candidates.map((control) => closeness(control, inside))) : -1;
  return ranked(candidates, (control) => {
    const { label, kind, opensMenu, isInBar } = control;
    const showsUser = (name.length > 1 && label.toLowerCase().includes(name)) || /\S@\S/.test(label);
    const isInitials = /^\p{Lu}{1,2}$/u.test(label);
    const account = showsUser ? 6 : says(control, words.ACCOUNT) ? 5 : isInitials && isInBar ? 3 : 0;
    const menu =
      (opensMenu ? 3 : 0) + (says(control, words.MENU) ? 2 : 0) + (says(control, words.SETTINGS) ? 1 : 0);
    const isNext =
      inside !== undefined && inside.path.length - nearest <= 4 && closeness(control, inside) === nearest;
    if (kind === 'link' && !opensMenu)
      return showsUser || says(control, words.ACCOUNT) ? 1.5 : says(control, words.SETTINGS) ? 1 : 0;
    if (kind === 'text') return (account > 0 && isInBar) || isNext ? 2 : 0;
    if (!opensMenu && !showsUser && label.split(' ').length > (isInBar ? 3 : 2)) return 0;
    // A button that says nothing of a menu is pressed only in a bar, where it is least likely to change data.
    const points = account + menu + (isNext ? 6 : 0);
    const isIconOrName = /^\P{L}*$|^\p{Lu}\p{L}+ \p{Lu}\p{L}+$/u.test(label) || /\bimg\b/.test(control.hints);
    return points > 0 ? points + (isInBar ? 3 : 0) : isInBar && isIconOrName ? 1.8 : 0;
  });
}

const agrees = ({ label }: Control): boolean => words.AGREE.test(label) && !words.DECLINE.test(label);

/** Accepts a cookie notice, since the scripts that it lets in are where tokens leak to. */
export function findCookieConsent(view: View): Control | undefined {
  if (!words.COOKIE_NOTICE.test(view.text)) return undefined;
  return shown(view).find(
    (control) => agrees(control) && control.kind !== 'link' && !words.SIGN_UP.test(control.label),
  );
}

/** The control that clears away a layer which covers the page. It agrees to nothing but cookies. */
export function findDismissal(view: View, cover: { id: string; text: string }): Control | undefined {
  const within = shown(view).filter(({ path }) => path.includes(cover.id));
  // A backdrop is often the sibling of its dialog.
  const pool = within.length > 0 ? within : shown(view).filter(({ isInDialog }) => isInDialog);
  const isCookieNotice = words.COOKIE_NOTICE.test(within.length > 0 ? cover.text : view.text);
  const candidates = pool.length === 0 && isCookieNotice ? shown(view).filter(agrees) : pool;
  return ranked(candidates, (control) => {
    if (control.kind === 'link' || words.ACTS.test(control.label.replace(words.CLOSE, ''))) return 0;
    if (isCookieNotice && agrees(control)) return 4;
    if (words.PUT_OFF.test(control.label) || /^(?:ok|okay|got it)\W*$/i.test(control.label)) return 3;
    if (words.CLOSE.test(control.label) || (control.label.length < 2 && says(control, words.CLOSE))) return 2;
    return isCookieNotice && (words.DECLINE.test(control.label) || words.GO_ON.test(control.label)) ? 1 : 0;
  })[0];
}

/** The button that gets past a provider's question after the password: consent, "stay signed in?", an offer. */
export function findGoAhead(view: View): Control | undefined {
  return ranked(shown(view), (control) => {
    const { label, kind } = control;
    if (words.PUT_OFF.exec(label)?.index === 0 || /remind|maybe/i.test(label)) return 3;
    if (kind === 'link' || words.DECLINE.test(label) || words.ACTS.test(label) || words.SOCIAL.test(label))
      return 0;
    return agrees(control) ? 2 : words.GO_ON.test(label) ? 1 : 0;
  })[0];
}

/** The answer to "Do you want to log out?", among the controls that the first press has brought up. */
export function findConfirmation(view: View, isNew: (control: Control) => boolean): Control | undefined {
  const fresh = shown(view).filter(isNew);
  const asks = words.LOG_OUT.test(view.text) || /are you sure/i.test(view.text);
  return (
    findWaysOut(view).find((control) => fresh.includes(control)) ??
    fresh.find(
      (control) =>
        (asks || control.isInDialog) &&
        control.kind !== 'link' &&
        control.label.split(' ').length <= 2 &&
        (agrees(control) || /^(?:confirm|continue)/i.test(control.label)),
    )
  );
}
