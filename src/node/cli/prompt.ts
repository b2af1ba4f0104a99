import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { TokenTrailError } from '../errors.js';
import type { AccountOptions } from '../login/options.js';

/** On a terminal, asks for what the environment lacks. Nothing that is typed is shown. */
export async function askForAccount(): Promise<AccountOptions> {
  const { TOKENTRAIL_USERNAME: username, TOKENTRAIL_PASSWORD: password } = process.env;
  const isComplete = username !== undefined && Boolean(password);
  if (isComplete || !process.stdin.isTTY || !process.stderr.isTTY) return {};

  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  reader.on('SIGINT', () => reader.close());
  // One iterator for both answers, so that two lines pasted at once are both kept.
  const lines = reader[Symbol.asyncIterator]();
  async function ask(question: string): Promise<string> {
    process.stderr.write(question);
    const { done, value } = await lines.next();
    process.stderr.write('\n');
    if (done) throw new TokenTrailError('bad-input', 'Cancelled.');
    return value;
  }
  try {
    return {
      username: username ?? (await ask('Username of the test account (not shown; empty for none): ')),
      password: password || (await ask('Password (not shown): ')),
    };
  } finally {
    reader.close();
  }
}
