import { Command, InvalidArgumentError, Option } from 'commander';
import { version } from '../../../package.json' with { type: 'json' };
import { SEVERITIES, type Severity } from '../../core/schema/terms.js';
import { extensionPath } from '../extension-path.js';
import { asKeyword } from '../keywords.js';
import { maskArgument } from '../masking.js';
import { CONFIG_FILE_NAME, DEFAULT_FAIL_ON, FORMATS, type Format } from '../terms.js';
import { printError, printResult } from './terminal.js';

const DEFAULT_TIMEOUT_MS = 60_000;
/** A longer timer would fire at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;
const MAX_REPLAY_WAIT_SECONDS = 240;

export interface RunFlags {
  login?: boolean;
  /** True, or the selector of the control. */
  logout?: true | string;
  reload: boolean;
  screenshot?: string;
  requireLogin?: boolean;
  waitFor?: string;
  script?: string;
  timeout: number;
  config?: string;
  active?: boolean;
  activeOrigin?: string[];
  replayWait?: number;
  browser?: string;
  browserArg?: string[];
  headed?: boolean;
  quiet?: boolean;
}

/** Each `--format` and `--output`, in the order given. */
export type OutputFlag = { format: Format } | { file: string };

export interface AuditFlags extends RunFlags {
  failOn?: Severity;
  findings?: boolean;
  baseline?: string;
}

export interface BaselineFlags extends RunFlags {
  from?: string;
  output?: string;
  reason?: string;
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, nonEmpty(value)];
}

/** An empty value is usually an unset variable, and must not mean "skip this step". */
function nonEmpty(value: string): string {
  if (value.trim() === '') throw new InvalidArgumentError('It is empty.');
  return value;
}

function selector(value: string): string {
  if (/^(?:https?:\/\/|localhost\b)/i.test(value))
    throw new InvalidArgumentError('Put the URL before --logout.');
  return nonEmpty(value);
}

function numberUpTo(max: number, unit: string): (value: string) => number {
  return (value) => {
    if (/^\d+(?:\.\d+)?$/.test(value) && Number(value) <= max) return Number(value);
    throw new InvalidArgumentError(`Expected a number of ${unit} from 0 to ${max}.`);
  };
}

/** Like commander's `choices`, but in any letter case and with spaces around. */
function keywordOption(flags: string, description: string, keywords: readonly string[]): Option {
  const option = new Option(flags, description).choices(keywords);
  const checkChoice = option.parseArg;
  return option.argParser((value, earlier) => checkChoice?.(asKeyword(value, keywords), earlier));
}

function addRunOptions(command: Command): Command {
  return command
    .option(
      '--login',
      'log in with TOKENTRAIL_USERNAME and TOKENTRAIL_PASSWORD, then reload; implies --require-login',
    )
    .option('--wait-for <selector>', 'then wait until this element exists, also after redirects', nonEmpty)
    .option(
      '--script <file>',
      "then replay a .json from Chrome's Recorder, or run a module's default export with { page, audit }",
      nonEmpty,
    )
    .option(
      '--logout [selector]',
      'then log out; give a selector if the logout button is not found',
      selector,
    )
    .option('--require-login', 'exit 2 if no login was seen, or it was refused')
    .option('--no-reload', 'do not reload the page after --login')
    .option(
      '--screenshot <file.png>',
      'if --login or --logout fails, save a picture of the page with its fields blanked',
      nonEmpty,
    )
    .option(
      '--timeout <ms>',
      'limit for each step: loading, login, waiting, script, logout; 0 for none',
      numberUpTo(MAX_TIMEOUT_MS, 'milliseconds'),
      DEFAULT_TIMEOUT_MS,
    )
    .option('--config <file>', `settings (default: ${CONFIG_FILE_NAME}, if it is here)`, nonEmpty)
    .option('--active', 'finish with the active checks, which send requests and can end the login session')
    .option(
      '--active-origin <origin>',
      'let the active checks send requests to this origin, besides localhost; repeatable',
      collect,
    )
    .option(
      '--replay-wait <seconds>',
      'how long your server may still accept a used refresh token (default: 35)',
      numberUpTo(MAX_REPLAY_WAIT_SECONDS, 'seconds'),
    )
    .option('--browser <path>', 'the Chrome or Chromium to use', nonEmpty)
    .option(
      '--browser-arg <flag>',
      'pass a flag to the browser, as --browser-arg=--flag; repeatable',
      collect,
    )
    .option('--headed', 'show the browser')
    .option('--quiet', 'print no progress');
}

const AUDIT_HELP = `
Exit codes:
  0  nothing at or above --fail-on
  1  findings
  2  bad usage, or a run that cannot be trusted

Environment:
  TOKENTRAIL_USERNAME, TOKENTRAIL_PASSWORD  the test account for --login; asked for on a terminal
  TOKENTRAIL_TOTP_SECRET                    its authenticator key, if it needs a one-time code

Examples:
  tokentrail audit http://localhost:3000 --login --logout
  tokentrail audit http://localhost:3000 --script recording.json --require-login
  tokentrail audit http://localhost:3000 --login --format text \\
    --format sarif --output audit.sarif --format html --output audit.html`;

/** Each command loads its own code, so that none pays for another's imports. */
export function createProgram(finish: (exitCode: number) => void): Command {
  const program = new Command('tokentrail')
    .description('Finds session tokens that your web app leaks.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text) => printError(maskArgument(text.replace(/^error: /, ''))) });

  const outputs: OutputFlag[] = [];
  addRunOptions(program.command('audit').argument('<url>', 'the page to open'))
    .description('open a page in a browser and report the tokens that it leaks')
    .addOption(
      keywordOption('--format <format>', 'the format of a report (default: text); repeatable', FORMATS),
    )
    .option(
      '--output <file>',
      'write a report to this file, in the --format given before it; repeatable',
      nonEmpty,
    )
    .addOption(
      keywordOption(
        '--fail-on <severity>',
        `exit 1 for a finding of this severity or worse (default: ${DEFAULT_FAIL_ON})`,
        SEVERITIES,
      ),
    )
    .option('--findings', 'list every finding, not only the fixes')
    .option('--baseline <file>', 'accept the findings in this baseline', nonEmpty)
    .on('option:format', (format: string) => outputs.push({ format: asKeyword(format, FORMATS) as Format }))
    .on('option:output', (file: string) => outputs.push({ file }))
    .addHelpText('after', AUDIT_HELP)
    .action(async (url: string, flags: AuditFlags) => {
      finish(await (await import('./audit-command.js')).auditCommand(url, flags, outputs));
    });

  addRunOptions(program.command('baseline').argument('[url]', 'the page to open'))
    .description("accept today's findings, so that only new ones fail an audit")
    .option('--from <report.json>', 'take the findings of a JSON report instead of opening a page', nonEmpty)
    .option(
      '--output <file>',
      "the file to write (default: the config's baseline, or tokentrail.baseline.json)",
      nonEmpty,
    )
    .option('--reason <text>', 'the reason for new entries; old ones keep theirs', nonEmpty)
    .action(async (url: string | undefined, flags: BaselineFlags) => {
      finish(await (await import('./baseline-command.js')).baselineCommand(url, flags));
    });

  program
    .command('rules')
    .description('list the rules, or explain one')
    .argument('[id]', 'the rule to explain')
    .option('--json', 'print JSON')
    .action(async (id: string | undefined, flags: { json?: boolean }) => {
      await (await import('./rules-command.js')).rulesCommand(id, flags);
    });

  program
    .command('extension-path')
    .description('print the folder to load unpacked at chrome://extensions')
    .action(() => printResult(`${extensionPath}\n`));

  return program;
}
