import { setMaxListeners } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { EXTENSION_ID } from '../core/extension-id.js';
import { COMMAND_ENTRY, type Command, type Reply } from '../core/schema/protocol.js';
import { whyTooOld } from './browser-version.js';
import { DecoyContexts } from './decoy-contexts.js';
import type { Driver } from './drivers/driver.js';
import { messageOf, TokenTrailError } from './errors.js';
import { extensionPath } from './extension-path.js';
import { acquireWorker, findWorkerTarget, type ExtensionWorker } from './extension-worker.js';
import { unlessAborted, within } from './waiting.js';

export const COMMAND_TIMEOUT_MS = 180_000;
const MAX_ATTEMPTS = 5;

/** Loading the extension again empties its session storage, where audits live. */
const SHOULD_RELOAD = `(async () =>
  !(await chrome.extension.isAllowedIncognitoAccess()) &&
  (await chrome.storage.session.getBytesInUse(null)) === 0)()`;

export type Answer = Extract<Reply, { ok: true }>;

/** The extension in one browser: installs it once, and carries commands across restarts of its worker. */
export class Extension {
  readonly decoys: DecoyContexts;
  readonly #driver: Driver;
  readonly #connection = new AbortController();
  #preparing: Promise<void> | undefined;
  #acquiring: Promise<ExtensionWorker> | undefined;
  #justLoaded = false;

  constructor(driver: Driver) {
    this.#driver = driver;
    this.decoys = new DecoyContexts(driver);
    setMaxListeners(0, this.#connection.signal);
    driver.onDisconnect(() => this.#connection.abort(browserClosed()));
  }

  /** Makes sure that the extension is loaded. Parallel callers share one attempt. */
  prepare(): Promise<void> {
    this.#preparing ??= this.#install().catch((error: unknown) => {
      this.#preparing = undefined;
      throw error;
    });
    return this.#preparing;
  }

  async send(command: Command, timeout = COMMAND_TIMEOUT_MS): Promise<Answer> {
    const tooSlow = (): Error =>
      new TokenTrailError('failed', `The extension did not answer "${command.type}" in ${timeout / 1000} s.`);
    const delivery = unlessAborted(this.#deliver(command), this.#connection.signal);
    const reply = await within(timeout, delivery, tooSlow).catch((error: unknown) => {
      throw this.#driver.isConnected() ? error : browserClosed();
    });
    if (reply.ok) return reply;
    const tooOld = reply.code === 'cannot-watch' && (await whyTooOld(this.#driver, 'contexts'));
    throw new TokenTrailError(reply.code, tooOld ? `${reply.message} ${tooOld}` : reply.message);
  }

  async #deliver(command: Command): Promise<Reply> {
    await this.prepare();
    // As one string, a large report crosses the protocol faster than as an object.
    const expression = `Promise.resolve(${COMMAND_ENTRY}(${JSON.stringify(command)})).then(JSON.stringify)`;
    for (let attempt = 1; ; attempt++) {
      const worker = await this.#worker();
      try {
        return JSON.parse(await worker.evaluate<string>(expression)) as Reply;
      } catch (cause) {
        if (!worker.isLost) throw cause;
        if (command.type === 'run-active-checks') {
          const message =
            "Chrome stopped the extension's worker during the active checks. They were not repeated.";
          throw new TokenTrailError('failed', message, { cause });
        }
        if (attempt === MAX_ATTEMPTS) {
          throw new TokenTrailError('failed', `The extension's worker keeps stopping: ${messageOf(cause)}`, {
            cause,
          });
        }
      }
    }
  }

  async #worker(): Promise<ExtensionWorker> {
    for (;;) {
      const acquiring = (this.#acquiring ??= acquireWorker(this.#driver, this.#justLoaded));
      this.#justLoaded = false;
      let worker: ExtensionWorker | undefined;
      try {
        worker = await acquiring;
        if (!worker.isLost) return worker;
      } finally {
        if (worker?.isLost !== false && this.#acquiring === acquiring) this.#acquiring = undefined;
      }
    }
  }

  async #install(): Promise<void> {
    if (!(await this.#isInstalled())) return this.#load();
    // Loaded by the user, it is usually blind in new browser contexts. Mend that while no audit runs.
    const worker = await this.#worker();
    if (!(await worker.evaluate<boolean>(SHOULD_RELOAD))) return;
    worker.release();
    // Where the browser refuses, the extension still serves the default context.
    await this.#load().catch(() => undefined);
  }

  async #isInstalled(): Promise<boolean> {
    if (await findWorkerTarget(this.#driver)) return true;
    const { extensions } = await this.#driver
      .send<{ extensions: { id: string; enabled: boolean }[] }>('Extensions.getExtensions')
      .catch(() => ({ extensions: [] }));
    return extensions.some(({ id, enabled }) => id === EXTENSION_ID && enabled);
  }

  /** `Browser.getBrowserCommandLine` would need --enable-automation, which Playwright leaves out. */
  async #commandLine(): Promise<string[]> {
    const asking = this.#driver.send<{ commandLine: string }>('SystemInfo.getInfo');
    return (await asking.catch(() => undefined))?.commandLine.split(' ') ?? [];
  }

  async #load(): Promise<void> {
    if (!existsSync(join(extensionPath, 'manifest.json'))) {
      throw new TokenTrailError('cannot-watch', `No extension in ${extensionPath}. Run "npm run build".`);
    }
    try {
      // With this flag the browser accepts an extension, and then never runs it.
      if ((await this.#commandLine()).includes('--disable-extensions'))
        throw new Error('it runs with --disable-extensions');
      await this.#driver.send('Extensions.loadUnpacked', { path: extensionPath, enableInIncognito: true });
      this.#justLoaded = true;
    } catch (cause) {
      const message =
        (await whyTooOld(this.#driver, 'load')) ??
        `The browser did not load the extension (${messageOf(cause)}). Use launch() from tokentrail, ` +
          `or start it with ${this.#driver.launchAdvice}.`;
      throw new TokenTrailError('cannot-watch', message, { cause });
    }
  }
}

function browserClosed(): TokenTrailError {
  return new TokenTrailError('browser-closed', 'The browser closed or crashed before the audit ended.');
}

const extensions = new WeakMap<object, Extension>();

export function extensionIn(driver: Driver): Extension {
  const extension = extensions.get(driver.browser) ?? new Extension(driver);
  extensions.set(driver.browser, extension);
  return extension;
}
