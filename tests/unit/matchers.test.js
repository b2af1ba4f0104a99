import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import '../../dist/node/vitest.js';
import { finding, LOGINS, report } from '../fixtures/format-report.js';

const leaky = report({ findings: [finding(), finding({ id: 'f2', severity: 'low' })] });

test('toHaveNoLeaks follows failOn', () => {
  expect(report()).toHaveNoLeaks();
  expect(leaky).not.toHaveNoLeaks();
  expect(leaky).toHaveNoLeaks({ failOn: 'critical' });
  expect(() => expect(leaky).toHaveNoLeaks({ failOn: 'low' })).toThrow('found 2 leaks');
  expect(() => expect(report()).not.toHaveNoLeaks()).toThrow('but found none');
});

test('its failure says where the leak is and how to fix it', () => {
  expect(() => expect(leaky).toHaveNoLeaks()).toThrow(
    [
      'Expected no token leaks at or above medium on http://localhost:3000/, but found 1 leak:',
      '',
      'HIGH Token in localStorage [token-in-local-storage, f1]',
      '  A refresh token was stored.',
      '  Where: localStorage auth on http://localhost:3000 (refresh token, confirmed, still there)',
      '  Code: save (webpack://shop/./src/auth.ts:12:5)',
      '  Fix: Use an HttpOnly cookie.',
    ].join('\n'),
  );
});

test('a broken run and a misuse fail, also under not', () => {
  const broken = report({ errors: ['The tab crashed.'] });
  expect(() => expect(broken).toHaveNoLeaks()).toThrow('cannot be trusted: The tab crashed.');
  expect(() => expect(broken).not.toHaveNoLeaks()).toThrow('cannot be trusted');
  expect(() => expect(Promise.resolve(leaky)).toHaveNoLeaks()).toThrow('not a promise');
  expect(() => expect(leaky).toHaveNoLeaks({ failOn: 'hihg' })).toThrow('one of critical');
});

test.each([LOGINS.none, LOGINS.refused])(
  'a login that is $status warns, or throws if it is required',
  (login) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const unchecked = report({ login });
    const cause = `${login.summary} ${login.advice}`;

    expect(() => expect(unchecked).toHaveNoLeaks({ requireLogin: true })).toThrow(
      `cannot be trusted: ${cause}`,
    );
    expect(() => expect(unchecked).not.toHaveNoLeaks({ requireLogin: true })).toThrow('cannot be trusted');
    expect(unchecked).toHaveNoLeaks({ requireLogin: false });
    expect(report()).toHaveNoLeaks({ requireLogin: true });
    expect(warn).not.toHaveBeenCalled();

    expect(unchecked).toHaveNoLeaks();
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(cause));
    expect(() => expect(unchecked).toHaveNoLeaks({ requireLogin: 'yes' })).toThrow('true or false');
  },
);

test('the API and the Jest entry load without ES modules', () => {
  const script = `
    globalThis.expect = { extend: (matchers) => console.log(Object.keys(matchers).join()) };
    require('tokentrail/jest');
    console.log(require('node:fs').existsSync(require('tokentrail').extensionPath + '/manifest.json'));`;
  const output = execFileSync(process.execPath, ['--no-experimental-require-module', '-e', script], {
    encoding: 'utf8',
  });
  expect(output).toMatch(/^toHaveNoLeaks\n.*true/);
});
