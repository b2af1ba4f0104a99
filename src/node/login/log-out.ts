import type { Report } from '../../core/schema/report.js';
import { withoutFragment } from '../../core/urls.js';
import type { AuditablePage } from '../drivers/driver.js';
import { findConfirmation, offersLogin, offersLogout, keyOf } from './controls.js';
import { findNameForm, findPasswordForm, routeOf } from './forms.js';
import { checkOptions, type LogOutOptions } from './options.js';
import type { Control, View } from './view.js';
import { Obstacle, Visitor } from './visitor.js';
import { BY_SELECTOR, WayOut, type Found } from './way-out.js';
import * as words from './words.js';

const MAX_CONFIRMATIONS = 2;
const MAX_SEARCHES = 3;
const CALM_MS = 400;

/** What an app shows to someone who is not logged in. */
const SIGNS: ((view: View) => boolean)[] = [
  (view) => (findPasswordForm(view) ?? findNameForm(view, false)) !== undefined,
  offersLogin,
  (view) => words.LOGGED_OUT.test(view.text),
];

const hasNewSign = (view: View, before: View): boolean =>
  SIGNS.some((shows) => shows(view) && !shows(before));

function storedCredentials({ tokens, cookies }: Report): number {
  const kept = tokens.filter(
    ({ kind, places }) => kind !== 'csrf' && kind !== 'password' && places.length > 0,
  );
  return (
    kept.length + cookies.filter(({ state, tokenKind }) => state === 'stored' && tokenKind !== 'csrf').length
  );
}

async function pressWayOut(visitor: Visitor, wayOut: WayOut): Promise<Found> {
  for (let search = 0; search < MAX_SEARCHES; search++) {
    const found = await wayOut.find();
    visitor.say(
      `Pressing ${found.control.label ? visitor.quote(found.control.label) : 'the logout control'}`,
    );
    if (await visitor.press(found.control)) return found;
  }
  throw new Obstacle(`The control left the page each time before it could be pressed. ${BY_SELECTOR}`);
}

/** Answers "Are you sure?". True once the page shows that the user is logged out, false if it never does. */
async function seeThrough(visitor: Visitor, { view: before }: Found): Promise<boolean> {
  const placeOf = (control: Control, view: View): string =>
    `${routeOf(view.url)} ${control.isInDialog} ${keyOf(control)}`;
  const known = new Set(
    before.controls.filter(({ isVisible }) => isVisible).map((each) => placeOf(each, before)),
  );
  for (let answered = 0; ; answered++) {
    const turn = await visitor.until((view) => {
      if (!visitor.isCalm(CALM_MS)) return undefined;
      const isOut = hasNewSign(view, before);
      if (isOut && (findPasswordForm(view) || !offersLogout(view))) return true;
      const confirmation =
        answered < MAX_CONFIRMATIONS &&
        findConfirmation(view, (control) => !known.has(placeOf(control, view)));
      if (!confirmation) return visitor.isStuck(0.3) ? isOut : undefined;
      known.add(placeOf(confirmation, view));
      return confirmation;
    });
    if (typeof turn === 'boolean') return turn;
    visitor.say(`Pressing ${visitor.quote(turn.label)} to confirm`);
    await visitor.press(turn);
  }
}

/** Opens the page of the logged-in user once more. Gives it if it still looks the same. */
async function stillLoggedIn(
  visitor: Visitor,
  { view: before, control, menu }: Found,
): Promise<View | undefined> {
  visitor.leavePopups();
  const now = await visitor.calmView(0);
  const isReloadable = now.url === before.url && visitor.tab.traffic.page?.method !== 'POST';
  await visitor.load(isReloadable ? undefined : withoutFragment(before.url));
  const view = await visitor.until((each) =>
    visitor.isCalm(CALM_MS) && (hasNewSign(each, before) || visitor.isStuck(0.15)) ? each : undefined,
  );
  const marks = [control, ...(menu ? [menu] : [])].map(keyOf);
  const isSame = view.controls.some(
    (each) => marks.includes(keyOf(each)) && (each.isVisible || !control.isVisible),
  );
  return isSame && !hasNewSign(view, before) ? view : undefined;
}

export async function logOut(page: AuditablePage, options: LogOutOptions, secrets?: string[]): Promise<void> {
  checkOptions('logOut', options);
  const { env } = process;
  const { audit, selector, username = env.TOKENTRAIL_USERNAME ?? '' } = options;
  const task = {
    name: 'logout',
    secrets: secrets ?? [env.TOKENTRAIL_PASSWORD ?? ''].filter(Boolean),
    advice: BY_SELECTOR,
  } as const;
  return Visitor.run(page, task, options, async (visitor) => {
    visitor.step = 'looking for the control that logs out';
    const storedBefore = audit ? storedCredentials(await audit.report()) : 0;
    const found = await pressWayOut(visitor, new WayOut(visitor, selector, username));
    const pressedAt = Date.now() - 1_000;

    visitor.step = 'checking that the app logged out';
    const isShown = await seeThrough(visitor, found);
    const failed = visitor.tab.traffic
      .since(pressedAt)
      .find(({ status = 0 }) => status >= 400 && status !== 401);
    const report = await audit?.markLogout();
    const isCleared = report !== undefined && storedBefore > 0 && storedCredentials(report) === 0;
    if (isShown || isCleared) return;

    const view = await stillLoggedIn(visitor, found);
    if (!view) return;
    const pressed = found.control.label ? visitor.quote(found.control.label) : 'The control';
    const answer = failed ? ` The server answered ${failed.status}.` : '';
    throw new Obstacle(
      `${pressed} was pressed, but the app still looks logged in, also after a reload.${answer} ${visitor.describe(view)} ` +
        'Try it by hand. If another control logs out, name it with --logout <selector>.',
    );
  });
}
