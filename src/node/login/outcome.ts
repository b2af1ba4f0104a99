import { originOf } from '../../core/urls.js';
import type { Audit } from '../audit.js';
import { complaintsSince } from './complaints.js';
import { findGoAhead, findWaysOut, offersLogin, offersLogout } from './controls.js';
import { hasCaptcha } from './describe.js';
import { findCodeForm, findNameForm, findPasswordForm, hasOtherForm, routeOf } from './forms.js';
import { BY_SCRIPT, type Sent, type Typist } from './typist.js';
import type { Control, View } from './view.js';
import { Obstacle, type Visitor } from './visitor.js';
import * as words from './words.js';

/** How long the page must be calm before it is believed, by how clearly it speaks. */
const CALM_MS = { clear: 400, likely: 1_500, blank: 3_000 };
const MAX_QUESTIONS = 3;
/** A page with no more controls than this has one purpose: an error, a question. */
const FEW_CONTROLS = 8;

const visibleControls = (view: View): Control[] =>
  view.controls.filter(({ isVisible, kind }) => isVisible && kind !== 'text');

type Turn = 'done' | 'code' | Control;

/** Follows a login from the password on: a one-time code, a provider's questions, and the verdict. */
export class Outcome {
  readonly #visitor: Visitor;
  readonly #typist: Typist;
  readonly #appOrigin: string;
  readonly #audit: Audit | undefined;
  readonly #password: Sent;
  #last: Sent;
  readonly #answered = new Set<string>();
  #verdict: { at: number; isLoggedIn: boolean } | undefined;

  constructor(
    visitor: Visitor,
    typist: Typist,
    password: Sent,
    app: { url: string; audit: Audit | undefined },
  ) {
    this.#visitor = visitor;
    this.#typist = typist;
    this.#appOrigin = originOf(app.url);
    this.#audit = app.audit;
    this.#password = this.#last = password;
  }

  /** Resolves once the user is logged in. */
  async follow(): Promise<void> {
    const visitor = this.#visitor;
    visitor.step = 'waiting for the answer to the password';
    for (;;) {
      const turn = await visitor.until((view) => this.#nextTurn(view));
      if (turn === 'done') return;
      if (turn === 'code') {
        visitor.step = 'sending the one-time code';
        this.#last = await this.#typist.send(findCodeForm);
        visitor.step = 'waiting for the answer to the one-time code';
      } else {
        visitor.say(`Pressing ${visitor.quote(turn.label)} at ${turn.origin}`);
        if (await visitor.press(turn)) this.#answered.add(turn.id);
      }
    }
  }

  async #nextTurn(view: View): Promise<Turn | undefined> {
    const visitor = this.#visitor;
    if (!visitor.isCalm(CALM_MS.clear)) return undefined;
    const isSending = visitor.tab.traffic.unanswered.some(
      ({ method, startedAt }) =>
        method !== 'GET' && startedAt >= this.#last.at && startedAt < this.#last.at + 2_000,
    );
    const asksForCode = findCodeForm(view) !== undefined;
    if (asksForCode && this.#last.form.code.length === 0 && !findCodeForm(this.#password.view)) return 'code';

    const question = this.#question(view);
    if (question) return question;
    const hasForm = asksForCode || findPasswordForm(view) !== undefined;
    const hasNewWayOut = offersLogout(view) && !offersLogout(this.#last.view) && !visitor.isInPopup;
    if (hasNewWayOut && !asksForCode) return 'done';
    // A slow server may still say no. A socket's long poll looks the same, hence the limit.
    if (
      isSending &&
      !(hasForm || visibleControls(view).length === 0 ? visitor.isStuck() : visitor.isCalm(CALM_MS.blank))
    ) {
      return undefined;
    }
    return hasForm ? this.#judgeForm(view) : this.#judgePage(view);
  }

  /** The form is still there, or there again. */
  async #judgeForm(view: View): Promise<Turn | undefined> {
    const visitor = this.#visitor;
    const { isRefusal } = complaintsSince(visitor, this.#last, view);
    if (!visitor.isCalm(isRefusal ? CALM_MS.clear : CALM_MS.likely)) return undefined;
    const isNewDocument = view.document !== this.#last.view.document;
    const isSameAgain = isNewDocument && view.text === this.#last.view.text;
    // A few apps leave their form on the screen.
    if (!isRefusal && !isSameAgain && !visitor.isInPopup && (await this.#auditSawLogin())) return 'done';
    if (isRefusal || isNewDocument || visitor.isStuck(0.6))
      throw this.#refusal(view, 'The form is still there.');
    return undefined;
  }

  /** The form has gone, and no control offers to log out. */
  async #judgePage(view: View): Promise<Turn | undefined> {
    const visitor = this.#visitor;
    const controls = visibleControls(view);
    const isBare = controls.length <= FEW_CONTROLS;
    if (view.url.startsWith('chrome-error:')) throw this.#refusal(view, visitor.describe(view));
    const { page } = visitor.tab.traffic;
    const isErrorPage = page?.method === 'POST' && (page.status ?? 0) >= 400;
    const { isRefusal } = complaintsSince(visitor, this.#last, view);
    if (isErrorPage) throw this.#refusal(view, visitor.describe(view));
    if (visitor.isInPopup && !visitor.isStuck(isRefusal ? 0.2 : 0.5)) return undefined;
    if (isBare && words.WAIT.test(view.text) && !visitor.isStuck(0.6)) return undefined;
    if (!visitor.isCalm(controls.length === 0 && !isRefusal ? CALM_MS.blank : CALM_MS.likely))
      return undefined;

    const hasWayOut = findWaysOut(view).length > 0;
    const startsOver = offersLogin(view) || findNameForm(view, false) !== undefined;
    const wantsNewPassword = isBare && hasOtherForm(view);
    const looksRefused = !hasWayOut && ((isRefusal && (isBare || startsOver)) || wantsNewPassword);
    // Without an audit, a login link proves nothing: some apps show it to everyone.
    const isDoubtful =
      looksRefused || (this.#audit !== undefined && !hasWayOut && (startsOver || visitor.isInPopup));
    if (!isDoubtful || (await this.#auditSawLogin())) return 'done';
    if (!looksRefused && !visitor.isStuck(0.5)) return undefined;
    if (wantsNewPassword)
      throw new Obstacle('The app asks for a new password, which is never set here. Set one by hand first.');
    throw this.#refusal(view, visitor.describe(view));
  }

  #question(view: View): Control | undefined {
    if (this.#answered.size >= MAX_QUESTIONS || findPasswordForm(view) || findCodeForm(view))
      return undefined;
    const answer = findGoAhead(view);
    if (!answer || this.#answered.has(answer.id) || visibleControls(view).length > FEW_CONTROLS)
      return undefined;
    if (words.PUT_OFF.test(answer.label)) return offersLogout(view) ? undefined : answer;
    if (hasOtherForm(view) || view.fields.some(({ isVisible }) => isVisible)) return undefined;
    const isAtProvider =
      answer.origin === this.#password.form.main.origin &&
      (answer.origin !== this.#appOrigin || this.#visitor.isInPopup);
    const isAsking = words.ASKS_CONSENT.test(`${view.title} ${routeOf(view.url)} ${view.text}`);
    return (isAtProvider && !offersLogout(view)) || isAsking ? answer : undefined;
  }

  async #auditSawLogin(): Promise<boolean> {
    if (!this.#audit) return false;
    if (!this.#verdict || Date.now() - this.#verdict.at > CALM_MS.likely) {
      const { login } = await this.#audit.report();
      this.#verdict = { at: Date.now(), isLoggedIn: login?.status === 'seen' };
    }
    return this.#verdict.isLoggedIn;
  }

  #refusal(view: View, seen: string): Obstacle {
    const { text } = complaintsSince(this.#visitor, this.#last, view);
    const suspects =
      this.#last === this.#password
        ? 'TOKENTRAIL_USERNAME and TOKENTRAIL_PASSWORD'
        : "TOKENTRAIL_TOTP_SECRET and this machine's clock";
    const advice = hasCaptcha(view) ? 'Turn its CAPTCHA off for the test account.' : `Check ${suspects}.`;
    const parts = [seen, text, 'It was tried once, and not again.', advice, text ? '' : BY_SCRIPT];
    return new Obstacle(parts.filter(Boolean).join(' '));
  }
}
