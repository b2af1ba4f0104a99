/** The inputs of a document or shadow root and of the open shadow roots in it, in the order of the page. */
export function inputsBelow(root: ParentNode, inputs: HTMLInputElement[] = []): HTMLInputElement[] {
  const elements = root.querySelectorAll('*');
  for (let index = 0; index < elements.length; index++) {
    const element = elements[index] as Element;
    if (element instanceof HTMLInputElement) inputs.push(element);
    else if (element.shadowRoot instanceof ShadowRoot) inputsBelow(element.shadowRoot, inputs);
  }
  return inputs;
}

/** The parent element, or the host of a shadow root. */
export function parentOf(element: Element): Element | null {
  const parent = element.parentNode;
  return parent instanceof ShadowRoot ? parent.host : parent instanceof Element ? parent : null;
}

export function isVisible(element: Element): boolean {
  return element.checkVisibility({ visibilityProperty: true }) && element.getClientRects().length > 0;
}

const TEXT_TYPES = new Set(['text', 'email', 'tel', 'number']);

export const takesText = ({ type }: HTMLInputElement): boolean => TEXT_TYPES.has(type);
