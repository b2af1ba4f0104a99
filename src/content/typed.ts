import { inputsBelow, takesText } from './elements.js';
import type { Relay } from './relay.js';
import { boxesOf, secretKindOf } from './secret-fields.js';

/** A call this soon after a keystroke is taken for one that the page makes anyway, while the user types on. */
const TYPING_MS = 1000;
/** A sweep takes this long a pause for the end of typing, and waits for one at most this long. */
const PAUSE_MS = 600;
const LONGEST_WAIT_MS = 1500;
/** Up to this many elements, looking into every shadow root is cheap enough for each call and click. */
const SMALL_PAGE = 500;
/** On a larger page, calls look for new fields in at most a hundredth of the time. */
const REST_FACTOR = 100;

interface Field {
  /** What the user last entered, until it is reported. The page may clear or remove the field first. */
  entered: string;
  enteredAt: number;
  reported: string;
}

function valueOf(input: HTMLInputElement): string {
  const boxes = boxesOf(input);
  if (boxes.length === 0) return input.value;
  return boxes.every(({ value }) => value) ? boxes.map(({ value }) => value).join('') : '';
}

/** The field that says it is the username, or else the nearest filled one before the secret. */
function usernameFor(secret: HTMLInputElement): string | undefined {
  const inputs = inputsBelow(document).filter(({ form }) => form === secret.form);
  const isFilled = (input: HTMLInputElement): boolean => input.value !== '' && !secretKindOf(input);
  const declared = inputs.find((input) => isFilled(input) && /username/i.test(input.autocomplete));
  const before = inputs.slice(0, Math.max(0, inputs.indexOf(secret)));
  return (declared ?? before.findLast((input) => isFilled(input) && takesText(input)))?.value;
}

/** Reports what password and code fields hold, at the moments when the value is whole. */
export class TypedSecrets {
  readonly #relay: Relay;
  readonly #fields = new Map<HTMLInputElement, Field>();
  #restUntil = 0;

  constructor(relay: Relay) {
    this.#relay = relay;
  }

  /** These listeners come before the page's own, which may send the value or toggle the field. */
  listen(signal: AbortSignal): void {
    const on = (
      type: string,
      listener: (event: Event, input: HTMLInputElement | undefined) => void,
    ): void => {
      const withInput = (event: Event): void => {
        const [target] = event.composedPath();
        listener(event, target instanceof HTMLInputElement ? target : undefined);
      };
      addEventListener(type, withInput, { capture: true, passive: true, signal });
    };
    on('focusin', (_, input) => input && this.note(input));
    on('input', (event, input) => {
      const field = input && this.note(input);
      if (field)
        Object.assign(field, { entered: valueOf(input), enteredAt: event.isTrusted ? Date.now() : 0 });
    });
    // `change` does not leave a shadow root, and `focusout` does.
    for (const type of ['change', 'focusout'])
      on(type, (_, input) => input && this.note(input) && this.report());
    on(
      'keydown',
      (event, input) => input && (event as KeyboardEvent).key === 'Enter' && this.#findAndReport(),
    );
    for (const type of ['click', 'submit']) on(type, () => this.#findAndReport());
  }

  /** Follows an input from now on, if it is for a secret. */
  note(input: HTMLInputElement): Field | undefined {
    if (!secretKindOf(input)) return undefined;
    const key = boxesOf(input)[0] ?? input;
    const field = this.#fields.get(key) ?? { entered: '', enteredAt: 0, reported: '' };
    this.#fields.set(key, field);
    return field;
  }

  /** The page is sending `body`, and may have filled a field by script. */
  onCall(body: string): void {
    if (performance.now() >= this.#restUntil) this.#find();
    this.report(
      (value, { enteredAt }, input) =>
        Date.now() - enteredAt > TYPING_MS ||
        value.length === input.maxLength ||
        input.maxLength === 1 ||
        body.includes(value) ||
        body.replaceAll('%20', '+').includes(new URLSearchParams([['', value]]).toString().slice(1)),
    );
  }

  /** For a sweep, which can come in the middle of a word. */
  async reportAfterPause(): Promise<void> {
    const deadline = Date.now() + LONGEST_WAIT_MS;
    const isPaused = ({ entered, enteredAt }: Field): boolean =>
      !entered || Date.now() - enteredAt > PAUSE_MS;
    while (![...this.#fields.values()].every(isPaused) && Date.now() < deadline)
      await new Promise((resolve) => setTimeout(resolve, 50));
    this.report((_, field) => isPaused(field));
  }

  report(isWhole?: (value: string, field: Field, input: HTMLInputElement) => boolean): void {
    for (const [input, field] of this.#fields) {
      const value = valueOf(input) || field.entered;
      if (value && isWhole && !isWhole(value, field, input)) continue;
      if (value && value !== field.reported) {
        const kind = secretKindOf(input) ?? 'password';
        this.#relay.reportAtOnce({ type: 'typed', field: kind, value, username: usernameFor(input) });
      }
      Object.assign(field, { entered: '', reported: value });
      if (!input.isConnected) this.#fields.delete(input);
    }
  }

  #findAndReport(): void {
    this.#find();
    this.report();
  }

  #find(): void {
    const started = performance.now();
    const isSmall = !document.getElementsByTagName('*').item(SMALL_PAGE);
    const inputs = isSmall
      ? inputsBelow(document)
      : document.querySelectorAll<HTMLInputElement>('input[type=password]');
    for (const input of inputs) this.note(input);
    this.#restUntil = isSmall ? 0 : started + (performance.now() - started) * REST_FACTOR;
  }
}
