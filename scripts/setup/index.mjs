import { ensureBrowser } from './browser.mjs';
import { npmStep, ROOT } from './commands.mjs';
import { installDependencies } from './dependencies.mjs';

/** Installs what is missing, builds, and resolves to the built API. */
export async function setUp({ needsBrowser = true } = {}) {
  await installDependencies('Installing dependencies', ROOT);
  await npmStep('Building', ['run', 'build']);
  const api = await import('../../dist/node/index.js');
  if (needsBrowser) await ensureBrowser(api.findBrowser);
  return api;
}
