import { isPlaintext, originOf } from '../../core/urls.js';
import { freshCode, type Account } from './account.js';
import { hasCaptcha } from './describe.js';
import { isEnterSafe, type LoginForm } from './forms.js';
import type { Field, View } from './view.js';
import { Obstacle, type Visitor } from './visitor.js';

/** A page that is still starting may draw its form anew. Typing again is no new attempt, as nothing was sent. */
const MAX_TYPING_ROUNDS = 3;
const ENABLE_MS = 2_000;
/** A form for a code often sends itself on the last digit. */
const SELF_SEND_MS = 400;

export const BY_SCRIPT = "Or record the login in Chrome's Recorder panel, and replay it with --script.";

type FindForm = (view: View) => LoginForm | undefined;

/** The page as it was when a form was sent. */
export interface Sent {
  view: View;
  form: LoginForm;
  at: number;
}

/** Fills in the forms of one login, and sends each once. */
export class Typist {
  readonly #visitor: Visitor;
  readonly #account: Account;
  readonly #givenUrl: string | undefined;
  readonly #announced = new Set<string>();

  constructor(visitor: Visitor, account: Account, givenUrl: string | undefined) {
    this.#visitor = visitor;
    this.#account = account;
    this.#givenUrl = givenUrl;
  }

  async send(find: FindForm): Promise<Sent> {
    const visitor = this.#visitor;
    visitor.stayHere();
    for (let round = 0; round < MAX_TYPING_ROUNDS; round++) {
      const view = await visitor.calmView(round === 0 ? 0 : 500);
      const form = find(view);
      if (!form) continue;
      this.#checkEncryption(form);
      const typedAt = await this.#fillIn(form);
      if (typedAt === undefined) continue;

      const filled = await visitor.calmView(form.code.length > 0 ? SELF_SEND_MS : 0);
      const now = find(filled);
      const posts = visitor.tab.traffic.since(typedAt).filter(({ method }) => method !== 'GET');
      const code = form.code.length > 0 ? this.#account.secrets.at(-1) : undefined;
      const hasSentCode = code && posts.some(({ isPage, body }) => isPage || body.includes(code));
      const isCleared = !now || now.main.isEmpty;
      // A form that has sent itself must not be sent again.
      if (!now || hasSentCode || (isCleared && posts.length > 0)) return { view, form, at: typedAt };
      if (isCleared || (now.name?.isEmpty && this.#account.username && !now.name.isReadOnly)) continue;
      const sent = await this.#submit(find);
      if (sent) return sent;
    }
    throw new Obstacle(
      `The form did not take or keep what was typed, so nothing was sent. Is something covering it? ${BY_SCRIPT}`,
    );
  }

  #checkEncryption({ main, submit }: LoginForm): void {
    const allowed = this.#givenUrl && originOf(this.#givenUrl);
    const urls = [main.origin, submit?.target || main.action];
    const plain = urls.find((url) => isPlaintext(url) && originOf(url) !== allowed);
    if (!plain) return;
    const origin = originOf(plain);
    throw new Obstacle(
      `The form ${plain === main.origin ? 'is on' : 'is sent to'} ${origin}, over plain HTTP, so nothing was typed. ` +
        `Serve it over HTTPS or on localhost, or give a URL of ${origin} yourself.`,
    );
  }

  /** Gives the time of the last key, or undefined if the typing was disturbed. */
  async #fillIn({ name, password, code }: LoginForm): Promise<number | undefined> {
    const { username, totp, secrets } = this.#account;
    if (
      name?.isEmpty &&
      name.isEnabled &&
      !username &&
      (username === undefined || name.isRequired || !password)
    ) {
      throw new Obstacle('The form asks for a username, so nothing was sent. Set TOKENTRAIL_USERNAME.');
    }
    if (code.length > 0 && !totp && (!password || code.some(({ isRequired }) => isRequired))) {
      throw new Obstacle(
        "The form asks for a one-time code. Set TOKENTRAIL_TOTP_SECRET to the key of the account's authenticator app, or use a test account without one.",
      );
    }
    const entries: [Field, string, string][] = [];
    const isFixed = name && !name.isEmpty && (name.isReadOnly || !name.isEnabled);
    if (name && username && !isFixed) entries.push([name, username, 'username']);
    if (password) entries.push([password, this.#account.password, 'password']);
    if (totp && code.length > 0) {
      const digits = await freshCode(totp);
      secrets.push(digits);
      for (const [index, box] of code.slice(0, digits.length).entries()) {
        entries.push([box, code.length > 1 ? digits.charAt(index) : digits, 'one-time code']);
      }
    }
    let lastKeyAt: number | undefined = Date.now();
    for (const [field, text, what] of entries) {
      this.#announce(`Typing the ${what} into ${field.origin}`);
      lastKeyAt = await this.#type(field, text).catch(() => undefined);
      if (lastKeyAt === undefined) return undefined;
    }
    return lastKeyAt;
  }

  #announce(text: string): void {
    if (!this.#announced.has(text)) this.#visitor.say(text);
    this.#announced.add(text);
  }

  async #type(field: Field, text: string): Promise<number | undefined> {
    const { tab } = this.#visitor;
    const { id } = field;
    await this.#visitor.uncover(field);
    await tab.click(field);
    await tab.act(field, 'select', id);
    if (!(await tab.act(field, 'hasFocus', id))) {
      // A modal dialog keeps the focus to itself.
      await tab.pressKey('Escape');
      return undefined;
    }
    if (!field.isEmpty) await tab.pressKey('Backspace');
    let lastKeyAt = Date.now();
    for (const character of text) {
      // If the page moves the focus, the rest of a password must not land in another field.
      if (!(await tab.act(field, 'hasFocus', id))) return undefined;
      lastKeyAt = Date.now();
      await tab.pressKey(character);
    }
    this.#visitor.acted();
    const isMangled =
      field.type === 'password' && (await tab.act(field, 'holdsLess', id, text).catch(() => false));
    return isMangled ? undefined : lastKeyAt;
  }

  /** Undefined if the form went away before anything was pressed. */
  async #submit(find: FindForm): Promise<Sent | undefined> {
    const visitor = this.#visitor;
    // Some forms check a field only when it loses the focus.
    if (find(await visitor.calmView(0))?.submit?.isEnabled === false) await visitor.tab.pressKey('Tab');
    const view = await visitor.until((each) =>
      find(each)?.submit?.isEnabled !== false || visitor.isCalm(ENABLE_MS) ? each : undefined,
    );
    const form = find(view);
    if (!form) return undefined;
    this.#checkEncryption(form);
    const { main, submit } = form;
    const complaint = await visitor.tab.act(main, 'complaint', main.id);
    const problem =
      submit?.isEnabled === false
        ? `its button ${visitor.quote(submit.label)} stays disabled`
        : complaint
          ? `the browser objects to ${visitor.quote(complaint)}`
          : !submit && !isEnterSafe(form, view)
            ? 'it has no button that logs in'
            : undefined;
    if (problem) {
      const advice = hasCaptcha(view)
        ? 'Turn its CAPTCHA off for the test account.'
        : 'Check TOKENTRAIL_USERNAME.';
      throw new Obstacle(`The form was not sent: ${problem}. ${advice} ${BY_SCRIPT}`);
    }
    const sent = { view, form, at: Date.now() };
    if (submit) return (await visitor.press(submit)) ? sent : undefined;
    await visitor.tab.act(main, 'select', main.id);
    await visitor.pressKey('Enter');
    return sent;
  }
}
