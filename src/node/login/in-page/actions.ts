import type { View } from '../view.js';
import type { Dom } from './dom.js';
import type { readDocument } from './read.js';

/** Where to click an element, or the layer that lies over it. */
export interface Aim {
  x: number;
  y: number;
  cover?: { id: string; text: string };
}

export interface Actions {
  addClosedRoot(root: ShadowRoot): void;
  read(frameId: string): View;
  /** The id of the element that last got the event `pickEvent`. */
  pickedId(): string | undefined;
  aim(id: string): Aim;
  /** For an element that the mouse cannot get to. */
  clickByScript(id: string): void;
  /** Focuses a field and selects its text. */
  select(id: string): void;
  hasFocus(id: string): boolean;
  /** Whether the field has lost a part of what was typed, as when the page emptied it halfway. */
  holdsLess(id: string, text: string): boolean;
  /** What the browser's own validation has against the element's form. */
  complaint(id: string): string;
  /** Hides what the fields hold, and any text with a secret in it, until `unblank`. */
  blank(secrets: string[]): void;
  unblank(): void;
}

export function createActions(dom: Dom, read: typeof readDocument, pickEvent: string): Actions {
  let picked: Element | undefined;
  let blanks: Animation[] = [];
  addEventListener(pickEvent, (event) => (picked = event.composedPath()[0] as Element), true);

  function elementAt(x: number, y: number): Element | null {
    let hit = document.elementFromPoint(x, y);
    for (;;) {
      const inner = hit && (hit.shadowRoot ?? dom.closedRoots.get(hit))?.elementFromPoint(x, y);
      if (!inner || inner === hit) return hit;
      hit = inner;
    }
  }

  function aim(id: string): Aim {
    const element = dom.byId(id);
    const { top, bottom } = element.getBoundingClientRect();
    const look = (): Aim => {
      const [box = element.getBoundingClientRect()] = element.getClientRects();
      const point = { x: box.left + box.width / 2, y: box.top + box.height / 2 };
      const hit = elementAt(point.x, point.y);
      const chain = hit ? [hit, ...dom.ancestors(hit)] : [];
      const own = dom.ancestors(element);
      // Text in a slot counts as its host's, and a floating label as its field's.
      const isOwnHost = hit !== null && own.includes(hit) && element.getRootNode() !== hit.getRootNode();
      const isOwnLabel = element instanceof HTMLInputElement && hit?.closest('label');
      if (chain.includes(element) || isOwnHost || isOwnLabel) return point;
      const layer = chain.findLast((each) => !own.includes(each)) ?? document.documentElement;
      return {
        ...point,
        cover: {
          id: dom.idOf(layer),
          text: `${layer.id} ${layer.getAttribute('class')} ${dom.textOf(layer)}`,
        },
      };
    };
    if (top >= 0 && bottom <= innerHeight && !look().cover) return look();
    element.scrollIntoView({ block: 'center', inline: 'nearest', behavior: 'instant' });
    return look();
  }

  function clickByScript(id: string): void {
    const element = dom.byId(id);
    const init = { bubbles: true, cancelable: true, composed: true, pointerType: 'mouse', view: window };
    for (const type of ['pointerdown', 'mousedown', 'pointerup', 'mouseup', 'click']) {
      element.dispatchEvent(new PointerEvent(type, init));
    }
  }

  function blank(secrets: string[]): void {
    const squeeze = (text: string): string => text.replace(/\s/g, '').toLowerCase();
    const showsSecret = (element: Element): boolean =>
      secrets.some((secret) => squeeze(element.textContent).includes(squeeze(secret)));
    const isField = (element: Element): boolean =>
      element.matches('textarea, input:not([type=submit], [type=button])');
    // An animation changes the look without touching the markup, and can be taken back.
    const hidden = { color: 'transparent', textShadow: 'none', caretColor: 'transparent', fontSize: '0' };
    blanks = dom.descendants(document.documentElement).flatMap((element) => {
      const { width, height } = getComputedStyle(element);
      const isInnermost = showsSecret(element) && ![...element.children].some(showsSecret);
      if (!isField(element) && !isInnermost) return [];
      const look = isField(element) ? { ...hidden, width, height } : { opacity: 0 };
      return element.animate([look, look], { fill: 'both' });
    });
  }

  return {
    addClosedRoot: (root) => void dom.closedRoots.set(root.host, root),
    read: (frameId) => read(dom, frameId, picked),
    pickedId: () => picked && dom.idOf(picked),
    aim,
    clickByScript,
    select(id) {
      const field = dom.byId(id) as HTMLInputElement;
      field.focus();
      field.select();
    },
    hasFocus: (id) => (dom.byId(id).getRootNode() as Document).activeElement === dom.byId(id),
    holdsLess(id, text) {
      const { value } = dom.byId(id) as HTMLInputElement;
      return value !== '' && value !== text && text.endsWith(value);
    },
    complaint(id) {
      const { form } = dom.byId(id) as HTMLInputElement;
      const invalid = form?.noValidate
        ? undefined
        : form?.querySelector<HTMLInputElement>(':invalid:not(fieldset)');
      return invalid ? `${invalid.name || invalid.type}: ${invalid.validationMessage}` : '';
    },
    blank,
    unblank: () => blanks.splice(0).forEach((animation) => animation.cancel()),
  };
}
