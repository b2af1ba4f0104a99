// Each function that this folder exports is sent to the page as source text, so it can use no import.

export interface Dom {
  documentId: string;
  /** Script cannot reach these from their hosts; the DevTools protocol hands them in. */
  closedRoots: WeakMap<Node, ShadowRoot>;
  idOf(element: Element): string;
  /** Throws if the element has left the page. */
  byId(id: string): HTMLElement;
  /** The element and those below it as they are drawn: through shadow roots and slots. */
  descendants(element: Element): Element[];
  /** Innermost first, through shadow roots and slots. */
  ancestors(element: Element): Element[];
  textOf(element: Element, limit?: number): string;
  isVisible(element: Element): boolean;
}

export function createDom(): Dom {
  const SMALLEST_PX = 3;
  /** A field's border and padding give it a few pixels even at no size. */
  const SMALLEST_FIELD_PX = 10;
  const FAINTEST = 0.05;
  const documentId = Math.random().toString(36).slice(2, 8);
  const closedRoots = new WeakMap<Node, ShadowRoot>();
  const ids = new WeakMap<Element, string>();
  const elements = new Map<string, WeakRef<Element>>();
  const slots = new WeakMap<Node, Element>();

  function idOf(element: Element): string {
    const id = ids.get(element) ?? `${documentId}${elements.size}`;
    if (!elements.has(id)) elements.set(id, new WeakRef(element));
    ids.set(element, id);
    return id;
  }

  function byId(id: string): HTMLElement {
    const element = elements.get(id)?.deref();
    if (!element?.isConnected) throw new Error('The element has left the page.');
    return element as HTMLElement;
  }

  function childrenOf(element: Element): Node[] {
    const assigned = element instanceof HTMLSlotElement ? element.assignedNodes() : [];
    for (const node of assigned) slots.set(node, element);
    if (assigned.length > 0) return assigned;
    return [...(element.shadowRoot ?? closedRoots.get(element) ?? element).childNodes];
  }

  function descendants(element: Element, found: Element[] = []): Element[] {
    found.push(element);
    for (const child of childrenOf(element)) if (child instanceof Element) descendants(child, found);
    return found;
  }

  function ancestors(element: Element): Element[] {
    const parentOf = (node: Element): Element | undefined =>
      slots.get(node) ?? node.parentElement ?? (node.parentNode as ShadowRoot | null)?.host;
    const found: Element[] = [];
    for (let parent = parentOf(element); parent; parent = parentOf(parent)) found.push(parent);
    return found;
  }

  /** Leaves out what is hidden, unless the element itself is. It never cuts a text node, which may hold a secret. */
  function textOf(element: Element, limit = 300): string {
    const isShown = element.checkVisibility();
    const isLeftOut = (child: Element): boolean =>
      child.matches('script, style, noscript, select, textarea') ||
      (isShown && !child.checkVisibility() && getComputedStyle(child).display !== 'contents');
    let text = '';
    const collect = (parent: Element): void => {
      for (const child of childrenOf(parent)) {
        if (text.length > limit) return;
        if (child instanceof Text) text += child.data.replace(/\s+/g, ' ');
        else if (child instanceof Element && !isLeftOut(child)) {
          text += ' ';
          collect(child);
          text += ' ';
        }
        if (text.endsWith('  ')) text = `${text.trimEnd()} `;
      }
    };
    collect(element);
    return text.replace(/\s+/g, ' ').trim();
  }

  function isClippedBy(parent: Element, box: DOMRect): boolean {
    const style = getComputedStyle(parent);
    if (/^rect\((?:[01]px,? ?){4}\)$/.test(style.clip)) return true;
    if (/^(?:inset\((?:50|100)%|circle\(0)/.test(style.clipPath)) return true;
    if (style.overflow === 'visible' || parent.matches('html, body')) return false;
    const frame = parent.getBoundingClientRect();
    const isBeside = box.left >= frame.right || box.right <= frame.left;
    const hidesSides = /hidden|clip/.test(style.overflowX);
    return frame.width < SMALLEST_PX || frame.height < SMALLEST_PX || (hidesSides && isBeside);
  }

  function isVisible(element: Element): boolean {
    if (!element.checkVisibility({ opacityProperty: true, visibilityProperty: true })) return false;
    const box = element.getBoundingClientRect();
    const isField = element instanceof HTMLInputElement;
    if (Math.min(box.width, box.height) < (isField ? SMALLEST_FIELD_PX : SMALLEST_PX)) return false;
    const chain = [element, ...ancestors(element)];
    const scrolledDown = chain.reduce((sum, each) => sum + each.scrollTop, 0);
    if (box.right + scrollX <= 0 || box.left >= innerWidth * 3 || box.bottom + scrolledDown <= 0)
      return false;
    let isOutOfFlow = false;
    for (const each of chain) {
      const { position, opacity } = getComputedStyle(each);
      if (Number(opacity) < FAINTEST) return false;
      if (position === 'absolute' && each.getBoundingClientRect().left >= innerWidth) return false;
      // A box that is placed absolutely is clipped only from its positioned ancestor upwards.
      if (position !== 'static') isOutOfFlow = false;
      if (!isOutOfFlow && isClippedBy(each, box)) return false;
      if (position === 'fixed') return box.left < innerWidth;
      isOutOfFlow ||= position === 'absolute';
    }
    return true;
  }

  return { documentId, closedRoots, idOf, byId, descendants, ancestors, textOf, isVisible };
}
