import { isCandidate } from '../core/candidate.js';
import { stableName } from '../probe/stable-name.js';
import { hasRandomWord, isGeometry, withoutMedia } from './markup-text.js';
import type { Relay } from './relay.js';
import { secretKindOf } from './secret-fields.js';

const MOST_NODES = 200_000;
const MOST_CHARACTERS = 8_000_000;
const PLAIN_NAME = /^[a-z_][a-z_.:-]{0,39}$/i;

/** `script#__NEXT_DATA__`, `meta[name=api-token]`. The ids of other elements are often generated. */
function nameOf(element: Element): string {
  // A form's fields can take the names of its properties.
  if (element instanceof HTMLFormElement) return 'form';
  const tag = stableName(element.localName);
  if (tag === 'script') return PLAIN_NAME.test(element.id) ? `script#${element.id}` : tag;
  const name = tag === 'meta' || tag === 'input' ? (element.getAttribute('name') ?? '') : '';
  return PLAIN_NAME.test(name) ? `${tag}[name=${name}]` : tag;
}

class Markup {
  readonly texts = new Map<string, Set<string>>();
  isCut = false;
  /** What the password and code fields hold now. Components copy it to the `value` of other elements. */
  readonly #secrets: Set<string>;
  #nodes = 0;
  #characters = 0;

  constructor(secrets: Set<string>) {
    this.#secrets = secrets;
  }

  read(root: Node): void {
    const walker = document.createTreeWalker(root);
    for (let node = walker.nextNode(); node; node = walker.nextNode()) {
      if (++this.#nodes > MOST_NODES) return void (this.isCut = true);
      if (node instanceof Element) this.#readElement(node);
      else if (node instanceof Comment) this.#add(node.data, () => 'comment');
      // Frameworks write one text as several nodes.
      else if (node instanceof Text && !(node.previousSibling instanceof Text)) this.#readText(node);
    }
  }

  #readText({ wholeText, parentElement: parent }: Text): void {
    if (parent instanceof HTMLScriptElement) this.#add(wholeText, () => nameOf(parent));
    else if (parent instanceof HTMLStyleElement) {
      for (const declaration of withoutMedia(wholeText).split(/[;{}]/))
        if (hasRandomWord(declaration)) this.#add(declaration, () => 'style');
    } else this.#add(wholeText.trim(), () => `${parent ? nameOf(parent) : 'fragment'} text`);
  }

  #readElement(element: Element): void {
    const isInput = element instanceof HTMLInputElement;
    const isSecret = isInput && secretKindOf(element) !== undefined;
    const addValue = (name: string, value: string): void => {
      if (isGeometry(element, name) || (name === 'value' && (isSecret || this.#secrets.has(value)))) return;
      this.#add(value, () => {
        const owner = nameOf(element);
        const isItsValue = owner.endsWith(']') && (name === 'value' || name === 'content');
        return isItsValue ? owner : `${owner}[${stableName(name)}]`;
      });
    };
    for (const name of Element.prototype.getAttributeNames.call(element))
      addValue(name, Element.prototype.getAttribute.call(element, name) ?? '');
    if (isInput || element instanceof HTMLTextAreaElement) addValue('value', element.value);
    if (element instanceof HTMLTemplateElement) this.read(element.content);
    else if (element.shadowRoot instanceof ShadowRoot) this.read(element.shadowRoot);
  }

  #add(given: string, locate: () => string): void {
    if (!isCandidate(given)) return;
    const text = withoutMedia(given);
    const location = locate();
    const known = this.texts.get(location) ?? new Set();
    if (!text || known.has(text)) return;
    if (this.#characters + text.length > MOST_CHARACTERS) return void (this.isCut = true);
    this.#characters += text.length;
    this.texts.set(location, known.add(text));
  }
}

/** `inputs` are all the inputs of the document. */
export function sweepDom(relay: Relay, inputs: HTMLInputElement[]): void {
  const markup = new Markup(new Set(inputs.filter(secretKindOf).map(({ value }) => value)));
  markup.read(document);
  // As fields of an object, the texts are not glued together as the pieces of one value would be.
  const entries = [...markup.texts].map(([location, texts]): [string, unknown] => [
    location,
    texts.size === 1 ? [...texts][0] : Object.fromEntries([...texts].entries()),
  ]);
  relay.report({ type: 'snapshot', surface: 'dom', entries });
  if (markup.isCut)
    relay.reportGap(
      'dom',
      `The markup of a page of ${origin} is past the size limit and was not fully searched.`,
    );
}
