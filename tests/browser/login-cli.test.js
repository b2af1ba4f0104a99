import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { ACCOUNT as DEMO_ACCOUNT } from '../../demo/common/data.ts';
import { startDemo } from '../../demo/server.ts';
import { runCli } from '../support/cli.js';
import { ACCOUNT, FORM, startLoginSite, WAY_OUT } from '../support/login-site.js';
import { scratch } from '../support/scratch.js';
import { afterTest } from '../support/this-test.js';

test.concurrent(
  '--login and --logout get through the leaky demo, and what the logout leaves is found',
  async () => {
    const demo = await startDemo();
    afterTest(() => demo.close());
    const env = { TOKENTRAIL_USERNAME: DEMO_ACCOUNT.username, TOKENTRAIL_PASSWORD: DEMO_ACCOUNT.password };
    const { code, stdout, stderr } = await runCli(
      ['audit', demo.leakyUrl, '--login', '--logout', '--active', '--replay-wait', '0', '--format', 'json'],
      { env },
    );
    expect(code, stderr).toBe(1);
    expect(stderr).toContain(`Typing the password into ${new URL(demo.leakyUrl).origin}`);
    // The demo has a refresh token, so checks before the logout could end its session.
    expect(stderr.match(/^(?:Logging out|Running the active checks.*)$/gm)).toEqual([
      'Logging out',
      'Running the active checks',
    ]);
    expect(JSON.parse(stdout).findings).toContainEqual(
      expect.objectContaining({ rule: 'token-survives-logout', surface: 'indexedDB' }),
    );
  },
);

test.concurrent(
  'a recording logs in through a popup, and its bad step is named without what was typed',
  async () => {
    const site = await startLoginSite({
      '/': `<button onclick="open('/in?state=' + Math.random(), '', 'popup')">Log in</button>
      <script>onmessage = () => (document.body.innerHTML = '${WAY_OUT}')</script>`,
      '/in': FORM,
      '/app': '<script>opener.postMessage(1); close()</script>',
    });
    afterTest(site.close);
    const recording = JSON.parse(readFileSync(resolve('tests/fixtures/recording.json'), 'utf8'));
    recording.steps.push({
      type: 'change',
      value: 'literal',
      selectors: ['text/liter', '#absent'],
      timeout: 200,
    });
    const cwd = scratch({ 'login.json': recording });

    const { code, stdout, stderr, lastLine } = await runCli(
      ['audit', site.url, '--script', 'login.json', '--output', 'audit.json'],
      { cwd, env: { APP_URL: site.url, TOKENTRAIL_PASSWORD: ACCOUNT.password } },
    );
    expect(lastLine).toMatch(
      /login\.json failed at step 10 \(change on #absent\): None of its selectors matched/,
    );
    expect(code).toBe(2);
    expect(site).toMatchObject({ isLoggedIn: true, posts: [{ p: ACCOUNT.password }] });
    expect(stdout + stderr + readFileSync(join(cwd, 'audit.json'), 'utf8')).not.toMatch(/Tr0ub|liter/);
  },
);
