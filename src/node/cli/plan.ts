import { existsSync } from 'node:fs';
import type { Baseline } from '../../core/baseline.js';
import { settingsSchema } from '../../core/schema/settings.js';
import { loadConfig, type Config } from '../config.js';
import { TokenTrailError } from '../errors.js';
import { readAccount } from '../login/account.js';
import type { AccountOptions } from '../login/options.js';
import { maskArgument } from '../masking.js';
import { resolveOptions, type ResolvedOptions } from '../options.js';
import { CONFIG_FILE_NAME } from '../terms.js';
import { loadJourney, type LoadedJourney } from './journey.js';
import type { RunFlags } from './program.js';
import { askForAccount } from './prompt.js';
import { reserveStdout } from './terminal.js';

/** Everything that a run needs, checked before a browser starts. */
export interface Plan {
  url: URL;
  flags: RunFlags;
  options: ResolvedOptions;
  journey: LoadedJourney | undefined;
  /** The test account, with `--login`. */
  account: AccountOptions | undefined;
  /** What no message may show. */
  secrets: string[];
}

const LOOPBACK_HOST = /^(?:(?:[\w-]+\.)*localhost|127(?:\.\d+){3}|\[::1\])(?:[:/?#]|$)/i;
const BARE_HOST = /^(?:[\w-]+(?:\.[\w-]+)+(?::\d+)?|[\w-]+:\d+)(?:[/?#]|$)/;

/** Like an address bar, it takes `localhost:3000` for http and `example.com` for https. */
export function parseUrl(input: string): URL {
  const text = input.trim();
  const scheme = LOOPBACK_HOST.test(text) ? 'http://' : BARE_HOST.test(text) ? 'https://' : '';
  const url = URL.canParse(scheme + text) ? new URL(scheme + text) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  const shown = maskArgument(text.replace(/[?#].*/s, ''));
  throw new TokenTrailError(
    'bad-input',
    `"${shown}" is not an http or https URL, such as http://localhost:3000.`,
  );
}

export async function findConfig(
  flags: RunFlags,
): Promise<{ config: Config; configFile: string | undefined }> {
  const configFile = flags.config ?? (existsSync(CONFIG_FILE_NAME) ? CONFIG_FILE_NAME : undefined);
  return { config: await loadConfig(configFile ?? {}), configFile };
}

function checkActiveFlags({ active, script, activeOrigin = [], replayWait }: RunFlags): void {
  // A journey may call runActiveChecks() itself.
  if (!active && !script && (activeOrigin.length > 0 || replayWait !== undefined)) {
    const flag = activeOrigin.length > 0 ? '--active-origin' : '--replay-wait';
    throw new TokenTrailError('bad-input', `${flag} has no effect without --active.`);
  }
  for (const origin of activeOrigin) {
    if (origin.includes('*') || !settingsSchema.shape.activeOrigins.safeParse([origin]).success) {
      const message = `--active-origin takes one exact origin, such as https://auth.example.com, not "${origin}".`;
      throw new TokenTrailError('bad-input', message);
    }
  }
}

function checkLoginFlags({ login, logout, reload, screenshot }: RunFlags): void {
  if (!reload && !login) throw new TokenTrailError('bad-input', '--no-reload has no effect without --login.');
  if (screenshot && !login && !logout) {
    throw new TokenTrailError('bad-input', '--screenshot has no effect without --login or --logout.');
  }
}

export async function planRun(
  url: string,
  flags: RunFlags,
  config: Config,
  baseline: string | Baseline | undefined,
): Promise<Plan> {
  const target = parseUrl(url);
  checkActiveFlags(flags);
  checkLoginFlags(flags);
  const options = await resolveOptions({
    config,
    baseline,
    requireLogin: flags.login ?? flags.requireLogin,
    activeOrigins: flags.activeOrigin,
    replayWaitSeconds: flags.replayWait,
  });
  reserveStdout();
  const journey = flags.script ? await loadJourney(flags.script) : undefined;
  const account = flags.login ? await askForAccount() : undefined;
  const { TOKENTRAIL_PASSWORD = '', TOKENTRAIL_TOTP_SECRET = '' } = process.env;
  const secrets = account
    ? readAccount(account).secrets
    : [TOKENTRAIL_PASSWORD, TOKENTRAIL_TOTP_SECRET].filter(Boolean);
  if (journey && 'recording' in journey) secrets.push(...journey.recording.secrets);
  return { url: target, flags, options, journey, account, secrets };
}
