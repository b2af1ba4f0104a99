import { inputsBelow } from './elements.js';
import { showsLoginForm } from './login-form.js';
import type { Relay } from './relay.js';
import { sweepDom } from './sweep-dom.js';
import { isPrerendering } from './sweep-page.js';
import { sweep } from './sweep.js';
import type { TypedSecrets } from './typed.js';

/** Reports what goes away with the document: its markup and global variables, and the window's name. */
export class PageState {
  readonly #relay: Relay;
  readonly #typed: TypedSecrets;
  #showedLogin: boolean | undefined;

  constructor(relay: Relay, typed: TypedSecrets) {
    this.#relay = relay;
    this.#typed = typed;
  }

  /** It does not wait for anything, so a page that is leaving can call it. */
  snapshot(): void {
    const relay = this.#relay;
    void sweep(relay, 'dom', 'The markup of a page', () => {
      const inputs = inputsBelow(document);
      for (const input of inputs) this.#typed.note(input);
      sweepDom(relay, inputs);
    });
    relay.askForGlobals();
    this.reportWindowName();
  }

  reportWindowName(): void {
    if (isPrerendering()) return;
    void sweep(this.#relay, 'windowName', 'The name of a window', () =>
      this.#relay.report({
        type: 'snapshot',
        surface: 'windowName',
        entries: window.name ? [['window.name', window.name]] : [],
      }),
    );
  }

  reportLoginForm(): void {
    // Until parsing has ended, the form may be yet to come.
    if (document.readyState === 'loading' || isPrerendering()) return;
    const shown = showsLoginForm(inputsBelow(document));
    if (shown !== this.#showedLogin) this.#relay.report({ type: 'login-form', shown });
    this.#showedLogin = shown;
  }

  /** A page that comes back from the back/forward cache follows another, which may have said otherwise. */
  restored(): void {
    this.#showedLogin = undefined;
  }
}
