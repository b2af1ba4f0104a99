import type { Driver } from './drivers/driver.js';

/**
 * When any browser context closes, Chrome stops showing extensions the requests of the newest one, for good.
 * So an empty context is made after each one that matters, to be the newest in its place.
 */
export class DecoyContexts {
  readonly #driver: Driver;
  readonly #ids: string[] = [];

  constructor(driver: Driver) {
    this.#driver = driver;
  }

  /** Protects every context that has been asked for so far. Where it fails, the report tells of any harm. */
  async renew(): Promise<void> {
    const creating = this.#driver
      .send<{ browserContextId: string }>('Target.createBrowserContext', { disposeOnDetach: true })
      .then(({ browserContextId }) => this.#ids.push(browserContextId));
    // Sent with no wait between, or someone's context could be the newest when the old decoy closes.
    const closing = this.#ids
      .splice(0)
      .map((browserContextId) => this.#driver.send('Target.disposeBrowserContext', { browserContextId }));
    await Promise.allSettled([creating, ...closing]);
  }

  /** Protects a context, unless it is the default one, which needs none. */
  async protect(contextId: string | undefined): Promise<void> {
    const { browserContextIds } = await this.#driver
      .send<{ browserContextIds: string[] }>('Target.getBrowserContexts')
      .catch(() => ({ browserContextIds: [] as string[] }));
    if (contextId !== undefined && browserContextIds.includes(contextId)) await this.renew();
  }
}
