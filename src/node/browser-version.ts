import type { Driver } from './drivers/driver.js';

/** The first Chrome that has each part of the DevTools protocol that TokenTrail uses from Node. */
const NEEDS = {
  // Extensions.loadUnpacked
  load: { version: 126, purpose: 'to load its extension' },
  // Its enableInIncognito parameter, which an older Chrome ignores without an error.
  contexts: { version: 146, purpose: 'to audit a page in a new browser context' },
};

/** A sentence that names both versions, or undefined if the browser is new enough or does not say. */
export async function whyTooOld(driver: Driver, need: keyof typeof NEEDS): Promise<string | undefined> {
  // Such as "HeadlessChrome/140.0.7339.80".
  const { product } = await driver
    .send<{ product: string }>('Browser.getVersion')
    .catch(() => ({ product: '' }));
  const { version, purpose } = NEEDS[need];
  const major = Number(/\/(\d+)\./.exec(product)?.[1]);
  if (major < version)
    return `This browser is version ${major}. TokenTrail needs Chrome ${version} or later ${purpose}.`;
  return undefined;
}
