import type { Control, Field, Part, View } from '../view.js';
import type { Dom } from './dom.js';

/** Describes one document. `picked` is listed as a control whatever it looks like. */
export function readDocument(dom: Dom, frameId: string, picked?: Element): View {
  const BUTTONS = 'button, input:is([type=submit], [type=button], [type=image]), [role=button]';
  const CONTROLS = `${BUTTONS}, a, summary, [onclick], [aria-haspopup], [aria-expanded], [role=link], [role^=menuitem], [role=tab]`;
  const MENU_OPENERS =
    'summary, [aria-haspopup]:not([aria-haspopup=false]), [aria-expanded=false], [popovertarget], [data-toggle], [data-bs-toggle]';
  const HEADINGS = 'h1, h2, h3, h4, h5, legend, [role=heading], [role=tab][aria-selected=true]';
  const ALERTS =
    '[role=alert], [role=status], [aria-live], [class*=error i], [id*=error i], [class*=alert i], [class*=invalid i], [class*=danger i], [class*=toast i], [class*=flash i]';
  const DIALOGS =
    'dialog, [role=dialog], [role=alertdialog], [aria-modal=true], [class*=modal i]:not(body, html)';
  const BARS =
    'header, nav, aside, [role=banner], [role=navigation], [class*=navbar i], [class*=header i], [class*=sidebar i]:not(body, html)';
  const HINTS = /^(?:id|name|class|alt|icon|for|href|xlink:href|data-(?:test.*|cy|qa|icon|action|provider))$/;
  const EDGE_PX = 90;
  const SHORT_TEXT = 40;

  const all = dom.descendants(document.documentElement);
  const attributes = (element: Element, ...names: string[]): string[] =>
    names.map((name) => element.getAttribute(name) ?? '');

  function hintsOf(elements: Element[]): string {
    const values = elements.flatMap((element) => [
      element.localName,
      ...[...element.attributes]
        .filter(({ name }) => HINTS.test(name) && !(name === 'href' && element.localName === 'a'))
        .map(({ value }) => value.slice(0, 200)),
    ]);
    return values
      .join(' ')
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .replace(/[^\p{L}\d]+/gu, ' ')
      .toLowerCase();
  }

  function partOf(element: Element, order: number, parents: Element[]): Omit<Part, 'label' | 'hints'> {
    const form = formOf(element, parents);
    return {
      id: dom.idOf(element),
      frameId,
      origin: location.protocol === 'about:' ? origin : location.origin,
      path: parents.map((parent) => dom.idOf(parent)).reverse(),
      order,
      form: form && dom.idOf(form),
      isVisible: dom.isVisible(element),
      isEnabled: !element.matches(':disabled, [aria-disabled=true]'),
    };
  }

  function formOf(element: Element, parents: Element[]): Element | undefined {
    return (element as HTMLInputElement).form ?? parents.find((parent) => parent instanceof HTMLFormElement);
  }

  /** Not `form.action`, which a field named "action" hides. */
  function actionOf(element: Element, parents: Element[]): string {
    const action = element.getAttribute('formaction') ?? formOf(element, parents)?.getAttribute('action');
    return action ? (URL.parse(action, document.baseURI)?.href ?? '') : '';
  }

  const holdsButton = new Set(
    all.filter((element) => element.matches(BUTTONS)).flatMap((button) => dom.ancestors(button)),
  );

  function fieldOf(input: HTMLInputElement, order: number, heading: string): Field {
    const parents = dom.ancestors(input);
    const root = input.getRootNode() as Document | ShadowRoot;
    const host = root instanceof ShadowRoot ? [root.host] : [];
    const labelledBy = (input.getAttribute('aria-labelledby') ?? '').split(' ');
    const labels = [...(input.labels ?? []), ...labelledBy.flatMap((id) => root.getElementById(id) ?? [])];
    const block = parents.find((parent) => holdsButton.has(parent));
    const isMasked = /disc|circle|square/.test(
      getComputedStyle(input).getPropertyValue('-webkit-text-security'),
    );
    return {
      ...partOf(input, order, parents),
      label: [
        ...labels.map((label) => dom.textOf(label)),
        ...[input, ...host].flatMap((each) =>
          attributes(each, 'aria-label', 'placeholder', 'title', 'label'),
        ),
      ]
        .join(' ')
        .trim(),
      hints: hintsOf([input, ...host]),
      type: isMasked ? 'password' : input.type,
      autocomplete: (input.getAttribute('autocomplete') ?? '').toLowerCase(),
      maxLength: input.maxLength,
      isNumeric: input.inputMode === 'numeric' || input.type === 'number',
      isEmpty: input.value === '',
      isRequired: input.required,
      isReadOnly: input.readOnly,
      isSkipped: input.tabIndex < 0 || input.closest('[aria-hidden=true]') !== null,
      action: actionOf(input, parents),
      formHints: hintsOf([formOf(input, parents) ?? []].flat()),
      heading,
      around: block ? dom.textOf(block) : '',
    };
  }

  function kindOf(element: Element): Control['kind'] | undefined {
    if (
      element.matches(
        'html, body, script, style, option, title, input:not([type=submit], [type=button], [type=image])',
      )
    )
      return undefined;
    const { form, type } = element as HTMLInputElement;
    if (form && (type === 'submit' || type === 'image')) return 'submit';
    if (element.matches('a[href]:not([href^="#"], [href^="javascript:"], [href=""]), a[href^="#/"]'))
      return 'link';
    if (element.matches(CONTROLS)) return 'button';
    const parents = dom.ancestors(element);
    if (parents.some((parent) => parent.matches(`${BUTTONS}, a, summary`))) return undefined;
    const hasPointer = (each?: Element): boolean => !!each && getComputedStyle(each).cursor === 'pointer';
    if (hasPointer(element) && !hasPointer(parents[0])) return 'button';
    if (element.matches(`label, ${HEADINGS}`)) return undefined;
    const ownText = [...element.childNodes]
      .map((node) => (node instanceof Text ? node.data.trim() : ''))
      .join('');
    const isAvatar = element.matches('[class*=avatar i], [id*=avatar i], [alt*=avatar i]');
    return isAvatar || (ownText !== '' && ownText.length <= SHORT_TEXT) ? 'text' : undefined;
  }

  function controlOf(element: Element, order: number, kind: Control['kind']): Control {
    const parents = dom.ancestors(element);
    const root = element.getRootNode();
    const host =
      root instanceof ShadowRoot && root.querySelectorAll(CONTROLS).length === 1 ? [root.host] : [];
    const named = [...dom.descendants(element).slice(0, 8), ...host];
    const text = element instanceof HTMLInputElement ? element.value : dom.textOf(element);
    const names = named.flatMap((each) => attributes(each, 'aria-label', 'title', 'alt', 'data-tooltip'));
    const box = element.getBoundingClientRect();
    const isAtEdge = box.top + scrollY < EDGE_PX || box.right < EDGE_PX || box.left > innerWidth - EDGE_PX;
    return {
      ...partOf(element, order, parents),
      label: /\p{L}/u.test(text) ? text : (names.find(Boolean) ?? text),
      hints: `${hintsOf(named)} ${names.join(' ').toLowerCase()}`,
      kind,
      target:
        element instanceof HTMLAnchorElement
          ? element.href
          : kind === 'submit'
            ? actionOf(element, parents)
            : '',
      opensMenu: [element, ...host].some((each) => each.matches(MENU_OPENERS)),
      isInDialog: parents.some((parent) => parent.matches(DIALOGS)),
      isInBar: isAtEdge || parents.some((parent) => parent.matches(BARS)),
    };
  }

  const view: View = {
    document: dom.documentId,
    url: location.href,
    title: document.title,
    text: document.body ? dom.textOf(document.body, 3000) : '',
    alerts: [],
    isBusy: document.readyState !== 'complete',
    fields: [],
    controls: [],
    frames: [],
  };
  let heading = '';
  let hasPassword = false;
  for (const [order, element] of all.entries()) {
    const isShown = (selector: string): boolean => element.matches(selector) && dom.isVisible(element);
    if (isShown(HEADINGS)) [heading, hasPassword] = [dom.textOf(element), false];
    // A heading ends with the form that it stands above.
    if (hasPassword && element.matches(BUTTONS)) [heading, hasPassword] = ['', false];
    hasPassword ||= isShown('input[type=password]');
    if (isShown(ALERTS) && !holdsButton.has(element)) view.alerts.push(dom.textOf(element));
    if (isShown('[aria-busy=true]')) view.isBusy = true;
    if (element instanceof HTMLIFrameElement && dom.isVisible(element))
      view.frames.push(URL.parse(element.src)?.origin ?? '');
    if (element instanceof HTMLInputElement && /^(?:text|email|tel|number|password)$/.test(element.type)) {
      view.fields.push(fieldOf(element, order, heading));
    }
    const kind = kindOf(element) ?? (element === picked ? 'button' : undefined);
    if (kind) view.controls.push(controlOf(element, order, kind));
  }
  view.alerts = [...new Set(view.alerts.filter(Boolean))];
  return view;
}
