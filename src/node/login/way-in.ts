import { withoutFragment } from '../../core/urls.js';
import { complaintsSince } from './complaints.js';
import { findCookieConsent, findMenus, findWaysIn, keyOf, offersLogin, offersLogout } from './controls.js';
import { describeLeftAlone } from './describe.js';
import { findCodeForm, findNameForm, findPasswordForm, routeOf, says } from './forms.js';
import { BY_SCRIPT, type Sent, type Typist } from './typist.js';
import type { Control, View } from './view.js';
import { Obstacle, type Visitor } from './visitor.js';
import * as words from './words.js';

const MAX_PRESSES = 8;
/** How long the page must be calm before each move. The less sure the move, the longer a late form has to appear. */
const CALM_MS = { form: 250, link: 500, guess: 1_500 };

/** A password field that is disabled waits for the name to be sent. */
const withoutDisabled = (view: View): View => ({
  ...view,
  fields: view.fields.filter(({ isEnabled }) => isEnabled),
});

type Move = 'password' | 'name' | 'logged-in' | Control;

/** Gets from the page at hand to the form that asks for the password. */
export class WayIn {
  readonly #visitor: Visitor;
  readonly #typist: Typist;
  readonly #pressed = new Set<string>();
  readonly #namedAt = new Set<string>();
  #name: Sent | undefined;

  constructor(visitor: Visitor, typist: Typist) {
    this.#visitor = visitor;
    this.#typist = typist;
  }

  /** False if there is no form because the user is logged in already. */
  async reachPasswordForm(): Promise<boolean> {
    const visitor = this.#visitor;
    visitor.step = 'looking for the login form';
    for (;;) {
      const [move, view] = await visitor.until(async (each) => {
        // A popup is not the way in if the page itself now asks for the password.
        const behind = visitor.isInPopup ? await visitor.viewBehind() : undefined;
        if (behind && findPasswordForm(behind)) {
          visitor.leavePopups();
          return undefined;
        }
        const next = this.#nextMove(withoutDisabled(each));
        return next && ([next, each] as const);
      });
      if (move === 'password' || move === 'logged-in') return move === 'password';
      if (move === 'name') {
        visitor.step = 'sending the username';
        this.#name = await this.#typist.send((each) => findNameForm(withoutDisabled(each), true));
        this.#namedAt.add(this.#name.form.main.origin);
        visitor.step = 'waiting for the password field';
      } else {
        visitor.say(`Pressing ${move.label ? visitor.quote(move.label) : 'a button without a label'}`);
        // One that was drawn anew in the meantime is found again.
        if (await visitor.press(move)) this.#pressed.add(this.#keyOf(move, view));
      }
    }
  }

  #keyOf(control: Control, view: View): string {
    return `${control.origin}${routeOf(view.url)} ${keyOf(control)}`;
  }

  #nextMove(view: View): Move | undefined {
    const visitor = this.#visitor;
    if (!visitor.isCalm(CALM_MS.form)) return undefined;
    if (findPasswordForm(view)) return 'password';
    const nameForm = findNameForm(view, this.#pressed.size > 0 || this.#name !== undefined);
    // An app may ask for the name only to choose a provider, which then asks again.
    if (nameForm && !this.#namedAt.has(nameForm.main.origin)) return 'name';

    const control = this.#pressed.size < MAX_PRESSES ? this.#nextControl(view) : undefined;
    if (control) return control;
    const isLoggedIn = !this.#name && offersLogout(view);
    if (isLoggedIn && visitor.isCalm(CALM_MS.guess) && !offersLogin(view)) {
      return 'logged-in';
    }
    const complaints = this.#name ? complaintsSince(visitor, this.#name, view) : undefined;
    if (visitor.isStuck(complaints?.isRefusal ? 0.2 : 1)) throw this.#obstacle(view, complaints?.text);
    return undefined;
  }

  #nextControl(view: View): Control | undefined {
    const visitor = this.#visitor;
    const isUntried = (control: Control): boolean =>
      !this.#pressed.has(this.#keyOf(control, view)) &&
      !(
        control.kind === 'link' &&
        [view.url, withoutFragment(view.url)].includes(control.target) &&
        !view.url.includes('#/')
      );
    const ways = findWaysIn(view).filter(isUntried);
    const visible = ways.filter(({ isVisible }) => isVisible);
    if (this.#name) {
      // After the name, only a choice of method is still on the way to the password.
      return visitor.isCalm(CALM_MS.link)
        ? visible.find(({ label }) => words.PASSWORD.test(label))
        : undefined;
    }
    const [best] = visible;
    const isPlain =
      best && best.kind !== 'text' && !words.SINGLE_SIGN_ON.test(best.label) && this.#pressed.size === 0;
    if (best && visitor.isCalm(isPlain ? CALM_MS.link : CALM_MS.guess)) return best;
    if (!visitor.isCalm(CALM_MS.guess)) return undefined;

    const consent = findCookieConsent(view);
    if (consent && isUntried(consent)) return consent;
    if (offersLogout(view)) return undefined;
    // A hidden button may belong to a form that is yet to be shown, so that comes last.
    const hiddenLink = ways.find(({ kind }) => kind === 'link');
    const menus = findMenus(view, '', ways[0]).filter(
      (control) => isUntried(control) && (says(control, words.ACCOUNT) || says(control, words.MENU)),
    );
    const late = visitor.isStuck(0.5) ? (ways.find(({ kind }) => kind === 'button') ?? menus[0]) : undefined;
    return hiddenLink ?? menus.find(({ kind }) => kind !== 'link') ?? late;
  }

  #obstacle(view: View, complaint: string | undefined): Obstacle {
    const seen = [complaint, this.#visitor.describe(view), ...describeLeftAlone(view)]
      .filter(Boolean)
      .join(' ');
    if (!this.#name) {
      return new Obstacle(
        `No form asks for a password. ${seen} Give the URL of the login page. ${BY_SCRIPT}`,
      );
    }
    const asksForCode = findCodeForm(view) ? ' It asks for a code instead.' : '';
    return new Obstacle(
      `No password field came after the username.${asksForCode} ${seen} Check TOKENTRAIL_USERNAME, and that the account has a password. ${BY_SCRIPT}`,
    );
  }
}
