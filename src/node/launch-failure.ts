import { printable } from '../core/formats/wording.js';
import { messageOf } from './errors.js';
import { browserCacheDirectory } from './find-browser.js';
import type { Ending } from './process-output.js';

const MOST_LINES = 3;
/** The CLI cuts an error at 400 characters, and the remedy has to fit after the quote. */
const LONGEST_QUOTE = 170;
/** The process, time and source line in front of Chromium's log lines. */
const LOG_PREFIX = /^\[[^\]]*:(?:FATAL|ERROR|WARNING|INFO):[^\]]*\]\s*/;

const REMEDIES: [sign: RegExp, remedy: string][] = [
  [
    /No usable sandbox|SUID sandbox helper|Failed to move to new namespace/,
    'Install Google Chrome (Ubuntu) or the chromium-sandbox package (Debian). ' +
      'In a container, for an app that you trust, pass --browser-arg=--no-sandbox.',
  ],
  [
    /Missing X server|Failed to connect to Wayland/,
    'There is no display to show it on. Run it headless, or under xvfb-run.',
  ],
  [
    /error while loading shared libraries/,
    "Install that library, or your system's chromium package, which brings all that it needs.",
  ],
  [
    /Exec format error|ENOEXEC|cannot execute binary|ld-linux|Syntax error: .* unexpected/,
    "It may be built for another processor. Install your system's chromium package.",
  ],
  [/snap install chromium/, 'Install that snap, or Google Chrome.'],
  [
    /ProcessSingleton|already running for/,
    'Close the browser that uses this profile, or use another profile.',
  ],
  [
    /crashpad_handler: --database is required/,
    'It needs a home folder that it can write to. Set HOME, or XDG_CONFIG_HOME and XDG_CACHE_HOME.',
  ],
];
const LAST_RESORT = 'Check that it starts by itself, or name another with --browser or TOKENTRAIL_BROWSER.';

/** The line that gives the cause, if one can be told from the crash dump after it. Otherwise the last lines. */
function lastWords(stderr: string, sign: RegExp | undefined): string {
  const lines = stderr.split(/\r?\n/).filter((line) => line.trim());
  const cause = lines.find((line) => sign?.test(line)) ?? lines.findLast((line) => line.includes(':FATAL:'));
  const plain = (line: string): string => line.replace(LOG_PREFIX, '').trim();
  if (cause) {
    const quote = plain(cause);
    if (quote.length <= LONGEST_QUOTE) return printable(quote);
    const start = quote.slice(0, LONGEST_QUOTE);
    return printable(`${/^.*[.!] /.exec(start)?.[0] ?? start}…`);
  }
  const quote = lines.slice(-MOST_LINES).map(plain).join(' ');
  return printable(quote.length > LONGEST_QUOTE ? `…${quote.slice(-LONGEST_QUOTE)}` : quote);
}

/** One line: what the browser said, how it ended, and what to do. */
export function explainLaunchFailure(error: unknown, { stderr, status }: Ending): string {
  const reported = messageOf(error);
  const [sign, remedy = LAST_RESORT] = REMEDIES.find(([each]) => each.test(`${stderr}\n${reported}`)) ?? [];
  const words = lastWords(stderr, sign);
  const what = status ? `it ended with ${status}` : reported.split('\n', 1)[0]?.replace(/\.$/, '');
  return `${what}.${words && ` It said: "${words}".`} ${remedy}`;
}

export function howToGetBrowser({ platform, arch }: { platform: string; arch: string } = process): string {
  // On any Linux, @puppeteer/browsers 2 downloads the x64 build.
  if (platform === 'linux' && arch !== 'x64') return "install your system's chromium package.";
  return `get one with: npx @puppeteer/browsers install chrome@stable --path "${browserCacheDirectory()}"`;
}
