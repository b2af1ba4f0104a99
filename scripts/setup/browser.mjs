import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { say, step } from './commands.mjs';

/** Debian itself: on Ubuntu the package of that name is only a pointer to a snap. */
function isRootOnDebian() {
  if (process.getuid?.() !== 0) return false;
  try {
    return /^ID="?debian"?$/m.test(readFileSync('/etc/os-release', 'utf8'));
  } catch {
    return false;
  }
}

async function installDebianChromium() {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const install = ['install', '--yes', '--no-install-recommends', 'chromium', 'fonts-liberation'];
  // One dead source fails the update, though the others may still serve Chromium.
  await step("Updating Debian's package lists", 'apt-get', ['update'], { env }).catch((error) =>
    say(error.message),
  );
  await step("Installing Debian's chromium", 'apt-get', ['-o', 'DPkg::Lock::Timeout=120', ...install], {
    env,
  });
}

async function installChromeForTesting() {
  const { Browser, detectBrowserPlatform, install, resolveBuildId } = await import('@puppeteer/browsers');
  const cacheDir = join(homedir(), '.cache', 'tokentrail');
  say(`Downloading Chrome for Testing to ${cacheDir}…`);
  const buildId = await resolveBuildId(Browser.CHROME, detectBrowserPlatform(), 'stable');
  await install({ browser: Browser.CHROME, buildId, cacheDir, downloadProgressCallback: 'default' });
}

const refuseDownload = (arch) => () =>
  Promise.reject(
    new Error(`the download is for x64 Linux, and this is ${arch}; use your system's chromium package`),
  );

/** The ways to get a browser on this machine, best first. */
export function browserInstallers({ platform, arch } = process, canUseApt = isRootOnDebian()) {
  // On any Linux, @puppeteer/browsers downloads the x64 build.
  const download = platform === 'linux' && arch !== 'x64' ? refuseDownload(arch) : installChromeForTesting;
  return canUseApt ? [installDebianChromium, download] : [download];
}

export async function ensureBrowser(findBrowser, installers = browserInstallers()) {
  const failures = [];
  for (const install of installers) {
    if (findBrowser()) return;
    await install().catch((error) => failures.push(error.message || error.code));
  }
  if (findBrowser()) return;
  throw new Error(
    `No browser was found, and getting one failed (${failures.join('; ') || 'it did not appear'}). ` +
      'Install Chrome or Chromium, or name one in TOKENTRAIL_BROWSER.',
  );
}
