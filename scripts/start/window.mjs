import { say } from '../setup/commands.mjs';

const PATIENCE = { polling: 100, timeout: 15_000 };

/** Runs in the DevTools window. Truthy once the extension's panel has been added and shown. */
async function showPanel() {
  if (!document.querySelector('.main-tabbed-pane')) return undefined;
  const { InspectorView } = await import('./ui/legacy/legacy.js');
  const view = InspectorView.InspectorView.maybeGetInspectorViewInstance();
  const id = view?.tabbedPane.tabIds().find((tab) => /^chrome-extension:.*TokenTrail$/.test(tab));
  if (id) await view.showPanel(id);
  return id;
}

/** Waits for the audit to run, so that it sees the app from its first line. */
async function startWatching(devtools) {
  await devtools.waitForFunction(showPanel, PATIENCE);
  const panel = await devtools.waitForFrame((frame) => frame.url().endsWith('/panel.html'), PATIENCE);
  await panel.waitForSelector('[aria-label="Stop the audit"]', PATIENCE);
}

/** Opens the URL beside the panel, and resolves to the exit code when the user closes the browser. */
export async function openWithDevTools(launch, url) {
  const browser = await launch({
    headless: false,
    defaultViewport: null,
    handleDevToolsAsPage: true,
    handleSIGINT: false,
    args: ['--window-size=1400,860', ...(process.env.WAYLAND_DISPLAY ? ['--ozone-platform-hint=auto'] : [])],
  });
  // An orderly close deletes the temporary profile, which holds the user's login. npm repeats the signal.
  let closing;
  const close = () => (closing ??= browser.close());
  process.on('SIGINT', () => void close());
  const disconnected = new Promise((resolve) => browser.once('disconnected', resolve));

  try {
    const [page = await browser.newPage()] = await browser.pages();
    // This leans on DevTools' own modules, which any release may change.
    await startWatching(await page.openDevTools()).catch(() => {
      if (browser.connected) say('Choose the TokenTrail tab in DevTools (it may be behind »).');
    });
    await page.goto(url, { waitUntil: 'domcontentloaded', timeout: 0 }).catch((error) => {
      // Puppeteer's message has the whole URL, which may be a secret link.
      throw new Error(
        `Cannot open ${new URL(url).origin}: ${/net::\w+/.exec(error.message)?.[0] ?? error.name}.`,
      );
    });
    say('Log in, and watch the TokenTrail panel. Close the browser or press Ctrl-C to stop.');
    await disconnected;
  } catch (error) {
    if (browser.connected && !closing) throw error;
  } finally {
    await close();
  }
  return 0;
}
