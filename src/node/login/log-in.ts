import { originOf, withoutFragment } from '../../core/urls.js';
import type { AuditablePage } from '../drivers/driver.js';
import { hideSecrets } from '../secrets.js';
import { readAccount } from './account.js';
import { offersLogout } from './controls.js';
import { findNameForm, findPasswordForm } from './forms.js';
import { checkOptions, type LogInOptions } from './options.js';
import { Outcome } from './outcome.js';
import { BY_SCRIPT, Typist } from './typist.js';
import type { View } from './view.js';
import { Visitor } from './visitor.js';
import { WayIn } from './way-in.js';

const RESTORED_MS = 500;
/** An app may show its login form for a moment, while it restores the session. */
const LOST_MS = 1_500;
const ONE_TIME_PARAMETER = /[?&#](?:code|ticket|id_token|access_token|token)=/;

/** Reloading must not send the password again, nor redeem a provider's code twice, which ends the session. */
async function reload(visitor: Visitor, appUrl: string, password: string): Promise<void> {
  visitor.step = 'reloading the page after the login';
  visitor.say('Reloading, so that the app restores the session');
  const { url } = await visitor.calmView(0);
  const query = url.replace(/^[^?#]*/, '');
  const wouldRepeat =
    visitor.tab.traffic.page?.method === 'POST' ||
    ONE_TIME_PARAMETER.test(query) ||
    hideSecrets(query, [password]) !== query;
  const home =
    originOf(appUrl) === originOf(url) && !ONE_TIME_PARAMETER.test(appUrl)
      ? withoutFragment(appUrl)
      : `${originOf(url)}/`;
  await visitor.load(wouldRepeat ? home : undefined);

  const asksAgain = (view: View): boolean =>
    (findPasswordForm(view) ?? findNameForm(view, false)) !== undefined && !offersLogout(view);
  const view = await visitor.until((each) =>
    visitor.isCalm(asksAgain(each) ? LOST_MS : RESTORED_MS) ? each : undefined,
  );
  if (asksAgain(view))
    visitor.say('After the reload, the app shows its login form again. To skip the reload, use --no-reload');
}

export async function logIn(page: AuditablePage, options: LogInOptions): Promise<void> {
  checkOptions('logIn', options);
  const account = readAccount(options);
  const task = { name: 'login', secrets: account.secrets, advice: BY_SCRIPT } as const;
  return Visitor.run(page, task, options, async (visitor) => {
    const app = { url: options.url ?? page.url(), audit: options.audit };
    const typist = new Typist(visitor, account, options.url);
    if (!(await new WayIn(visitor, typist).reachPasswordForm())) {
      return visitor.say('The page offers to log out and not to log in, so nothing was typed');
    }
    visitor.step = 'filling in the login form';
    await new Outcome(visitor, typist, await typist.send(findPasswordForm), app).follow();
    visitor.leavePopups();
    if (options.reload ?? true) await reload(visitor, app.url, account.password);
  });
}
