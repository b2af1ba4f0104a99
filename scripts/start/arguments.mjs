export const USAGE = `Usage: npm start [-- [<url>] [--headless] [<options of tokentrail audit>]]

Sets up and builds TokenTrail, then runs it on the demo, or on your app at <url>.
With a display it opens a browser with the DevTools panel. Without one, with
--headless, or with any audit option, it audits headless and prints the report.

  npm start -- http://localhost:3000 --login --logout`;

/** `localhost:3000` is taken to mean http. Where a password will be typed, the CLI chooses the scheme. */
function urlOf(text, logsIn) {
  const hasScheme = /^[a-z][a-z\d+.-]*:\/\//i.test(text);
  if (logsIn && !hasScheme) return text;
  const url = URL.parse(hasScheme ? text : `http://${text}`);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url.href;
  // The rest may be the secret of a login link.
  const start = text.replace(/\/\/[^/]*@/, '//').replace(/(?<![:/])[/?#].+|^\/.+/s, '/…');
  throw new Error(`"${start}" is not an http or https URL. Try: npm start -- http://localhost:3000`);
}

export function parseStartArguments(args) {
  const rest = args.filter((argument) => argument !== '--headless');
  const url =
    rest.length > 0 && !rest[0].startsWith('-') ? urlOf(rest.shift(), args.includes('--login')) : undefined;
  if (!url && rest.some((option) => /^(?:--output|-o)\b/.test(option))) {
    throw new Error("--output needs a URL: the demo's second report would overwrite its first.");
  }
  return {
    help: args.includes('--help') || args.includes('-h'),
    url,
    headless: args.length > (url ? 1 : 0),
    auditOptions: rest,
  };
}

/** Whether someone could see a window. CI machines may have a display, but nobody to close the browser. */
export function hasDisplay(env = process.env, platform = process.platform) {
  if (env.CI && !['false', '0'].includes(env.CI)) return false;
  if (platform === 'darwin' || platform === 'win32') return !env.SSH_CONNECTION;
  return Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
}
