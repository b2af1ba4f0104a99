import { isCandidate } from '../core/candidate.js';
import { MAX_VALUE_SIZE } from '../core/limits.js';
import { hasRandomWord, isGeometry, withoutMedia } from './markup-text.js';
import type { Relay } from './relay.js';
import type { TypedSecrets } from './typed.js';

const NO_TOKEN_IN = new Set(['class', 'integrity', 'nonce', 'srcset']);

/** Reports what the server wrote into the HTML. A callback page also posts its token from an inline script. */
export class ServedDocument {
  readonly #relay: Relay;
  readonly #typed: TypedSecrets;
  readonly #observer = new MutationObserver((records) => this.#onParsed(records, false));
  readonly #known = new Set<string>();
  #scripts: string[] = [];
  #fields: string[] = [];
  #attributes: [string, string][] = [];
  #policy: string | undefined;
  #room = MAX_VALUE_SIZE;
  /** The parser hands over a long script in parts. This is the last one, and how much of it has been reported. */
  #open: { script: Element; reported: number } | undefined;

  constructor(relay: Relay, typed: TypedSecrets) {
    this.#relay = relay;
    this.#typed = typed;
  }

  /** The observer runs before each script does, so it sees the markup before the page can change it or leave. */
  watch(): void {
    if (document.readyState === 'loading')
      this.#observer.observe(document, { childList: true, subtree: true });
    // What was parsed before the audit began can only be taken as it is now.
    for (const element of document.querySelectorAll('script, meta, input')) this.#read(element);
    this.#report(true);
  }

  /** Call it when parsing has ended, or the page leaves. */
  finish(): void {
    this.#onParsed(this.#observer.takeRecords(), true);
    this.stop();
  }

  stop(): void {
    this.#observer.disconnect();
    this.#known.clear();
  }

  #onParsed(records: MutationRecord[], isLast: boolean): void {
    // While a script is current, the new nodes are its own work and not the server's.
    const isByScript = !isLast && document.currentScript !== null;
    for (const { addedNodes } of records) {
      for (let index = 0; index < addedNodes.length; index++) {
        const node = addedNodes[index];
        if (!(node instanceof Element)) continue;
        if (node instanceof HTMLInputElement && node.type === 'password') this.#typed.note(node);
        if (!isByScript || node.localName === 'meta') this.#read(node);
      }
    }
    this.#report(isLast);
  }

  #read(element: Element): void {
    if (this.#open) this.#readOpenScript(true);
    this.#open = undefined;
    const get = (name: string): string => Element.prototype.getAttribute.call(element, name) ?? '';
    const isInput = element instanceof HTMLInputElement;
    const isMeta = element instanceof HTMLMetaElement;
    if (element.localName === 'script' && !get('src')) this.#open = { script: element, reported: 0 };
    if (!Element.prototype.hasAttributes.call(element)) return;
    if (isMeta && element.httpEquiv.toLowerCase() === 'content-security-policy')
      this.#policy ??= element.content;
    const field = isMeta ? element.content : isInput && element.type === 'hidden' ? get('value') : '';
    if (isCandidate(field) && this.#isNew(field)) this.#fields.push(field);
    for (const name of Element.prototype.getAttributeNames.call(element)) {
      if (NO_TOKEN_IN.has(name) || isGeometry(element, name)) continue;
      if (name === 'value' && isInput && element.type === 'password') continue;
      const value = withoutMedia(get(name));
      if (value !== field && hasRandomWord(value) && this.#isNew(`${name}=${value}`))
        this.#attributes.push([name, value]);
    }
  }

  /** A script that is still growing is reported again only when it has doubled. */
  #readOpenScript(isWhole: boolean): void {
    const open = this.#open;
    const text = open?.script.textContent ?? '';
    if (!open || text.length <= open.reported * (isWhole ? 1 : 2)) return;
    this.#room += open.reported;
    open.reported = text.length;
    if (this.#fits(text) && isCandidate(text)) this.#scripts.push(text);
  }

  #isNew(text: string): boolean {
    return !this.#known.has(text) && this.#known.add(text) && this.#fits(text);
  }

  #fits(text: string): boolean {
    const hadRoom = this.#room >= 0;
    this.#room -= text.length;
    if (hadRoom && this.#room < 0)
      this.#relay.reportGap('response', `The HTML of a page of ${origin} is past the size limit.`);
    return this.#room >= 0;
  }

  #report(isLast: boolean): void {
    this.#readOpenScript(isLast);
    const [scripts, fields, attributes] = [this.#scripts, this.#fields, this.#attributes];
    if (scripts.length + fields.length + attributes.length === 0) return;
    this.#relay.report({ type: 'document', scripts, fields, attributes, policy: this.#policy });
    [this.#scripts, this.#fields, this.#attributes] = [[], [], []];
  }
}
