import { originOf } from '../../core/urls.js';
import { findMenus, findWaysOut, keyOf } from './controls.js';
import { findPasswordForm } from './forms.js';
import type { Control, View } from './view.js';
import { Obstacle, type Visitor } from './visitor.js';

const MAX_MENUS = 12;
const MAX_PAGES = 3;
/** A control that is in the page but hidden is pressed by script once this many menus have failed to show it. */
const MENUS_FOR_HIDDEN = 2;
const CALM_MS = { menu: 300, page: 1_000 };

export const BY_SELECTOR = 'Name the control with --logout <selector>, or log out in a --script.';

export interface Found {
  control: Control;
  view: View;
  /** The menu that was opened last. */
  menu: Control | undefined;
}

/** Finds the control that logs out: in sight, in a closed menu, on the account's page or on the home page. */
export class WayOut {
  readonly #visitor: Visitor;
  readonly #selector: string | undefined;
  readonly #username: string;
  readonly #tried = new Set<string>();
  #pages = 0;
  #hasGoneHome = false;

  constructor(visitor: Visitor, selector: string | undefined, username: string) {
    this.#visitor = visitor;
    this.#selector = selector;
    this.#username = username;
  }

  async find(): Promise<Found> {
    let menu: Control | undefined;
    let earlier: View | undefined;
    let first: View | undefined;
    for (;;) {
      const { view, ways } = await this.#look(earlier ? CALM_MS.menu : CALM_MS.page);
      first ??= view;
      const [hidden] = ways;
      const menus = this.#untriedMenus(view, hidden);
      const isWorthOpening = menus.some(({ kind }) => kind !== 'link') && this.#tried.size < MENUS_FOR_HIDDEN;
      // A page that shows its login form keeps the control only for later.
      const pressable = hidden && !isWorthOpening && !findPasswordForm(view) ? hidden : undefined;
      const control = ways.find(({ isVisible }) => isVisible) ?? pressable;
      if (control) return { control, view, menu };

      const wasVisible = new Set(earlier?.controls.filter(({ isVisible }) => isVisible).map(({ id }) => id));
      const buttons = menus.filter(({ kind }) => kind !== 'link');
      const submenu = earlier && buttons.find(({ id }) => !wasVisible.has(id));
      menu = submenu ?? buttons[0] ?? (this.#pages < MAX_PAGES ? menus[0] : undefined);
      earlier = menu?.kind === 'link' ? undefined : view;
      if (menu) await this.#open(menu, !submenu && menu.kind !== 'link' && this.#tried.size > 0);
      else if (!(await this.#waitOrGoHome(view))) throw this.#obstacle(first);
    }
  }

  async #waysIn(view: View): Promise<Control[]> {
    if (!this.#selector) return findWaysOut(view);
    const { tab } = this.#visitor;
    const id = await tab.pick(this.#selector).catch((error: Error) => {
      if (!/selector|pars|unexpected token/i.test(error.message)) return undefined;
      throw new Obstacle(`${this.#visitor.quote(this.#selector ?? '')} is not a valid selector.`);
    });
    const controls = id === undefined ? [] : ((await tab.view().catch(() => undefined))?.controls ?? []);
    return controls.filter((control) => control.id === id);
  }

  #look(calm: number): Promise<{ view: View; ways: Control[] }> {
    const visitor = this.#visitor;
    return visitor.until(async (view) => {
      if (!visitor.isCalm(CALM_MS.menu)) return undefined;
      const ways = await this.#waysIn(view);
      const isEmpty = !view.controls.some(({ isVisible, kind }) => isVisible && kind !== 'text');
      const isReady =
        ways.some(({ isVisible }) => isVisible) || (isEmpty ? visitor.isStuck(0.5) : visitor.isCalm(calm));
      return isReady ? { view, ways } : undefined;
    });
  }

  #untriedMenus(view: View, hidden: Control | undefined): Control[] {
    if (this.#tried.size >= MAX_MENUS) return [];
    return findMenus(view, this.#username, hidden).filter(
      (menu) => !this.#tried.has(keyOf(menu)) && menu.target !== view.url,
    );
  }

  async #open(menu: Control, closesOthers: boolean): Promise<void> {
    const visitor = this.#visitor;
    this.#tried.add(keyOf(menu));
    if (closesOthers) await visitor.pressKey('Escape');
    if (menu.kind === 'link') this.#pages++;
    visitor.say(`Looking for the logout in ${menu.label ? visitor.quote(menu.label) : 'a menu'}`);
    // Some menus open under the mouse, and a click would close them or leave the page.
    await visitor.uncover(menu).catch(() => undefined);
    const aim = await visitor.tab.aim(menu).catch(() => undefined);
    if (aim && !aim.cover) {
      await visitor.tab.moveMouse(aim);
      visitor.acted();
      if ((await this.#look(CALM_MS.menu)).ways.some(({ isVisible }) => isVisible)) return;
    }
    await visitor.press(menu);
  }

  /** With nothing left to open: false if neither time nor the home page brings anything new. */
  async #waitOrGoHome(view: View): Promise<boolean> {
    const visitor = this.#visitor;
    const hasNews = await visitor.until(async (each) => {
      const ways = await this.#waysIn(each);
      const menus = this.#untriedMenus(each, undefined).filter(({ kind }) => kind !== 'link');
      if (ways.some(({ isVisible }) => isVisible) || menus.length > 0) return true;
      return visitor.isStuck(0.3) ? false : undefined;
    });
    const home = `${originOf(view.url)}/`;
    if (hasNews || this.#hasGoneHome || view.url === home || !home.startsWith('http')) return hasNews;
    this.#hasGoneHome = true;
    visitor.say(`Looking for the logout at ${home}`);
    await visitor.load(home);
    return true;
  }

  #obstacle(view: View): Obstacle {
    const visitor = this.#visitor;
    const missing = this.#selector
      ? `Nothing matches ${visitor.quote(this.#selector)}`
      : 'No control says "log out"';
    const where =
      this.#tried.size > 0 ? `, also not behind the ${this.#tried.size} that looked like a menu` : '';
    const advice = findPasswordForm(view)
      ? 'It shows the login form, so nobody is logged in. If the app forgets its session on a reload, add --no-reload.'
      : BY_SELECTOR;
    return new Obstacle(`${missing}${where}. ${visitor.describe(view)} ${advice}`);
  }
}
