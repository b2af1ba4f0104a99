import { expect, test } from 'vitest';
import { readAccount } from '../../src/node/login/account.ts';
import { findWaysIn, findWaysOut, offersLogin } from '../../src/node/login/controls.ts';
import { quote } from '../../src/node/login/describe.ts';
import { isEnterSafe } from '../../src/node/login/forms.ts';
import { ownFrames } from '../../src/node/login/frames.ts';
import { hideSecrets } from '../../src/node/secrets.ts';

const pageWith = (label) => ({
  fields: [],
  controls: [{ label, hints: '', kind: 'button', target: '', path: [], isVisible: true, isEnabled: true }],
});
const roleOf = (label) =>
  [findWaysIn(pageWith(label)).length > 0 && 'in', findWaysOut(pageWith(label)).length > 0 && 'out']
    .filter(Boolean)
    .join();

test.each([
  [
    'in',
    [
      'LOGIN',
      'Sign-in',
      'Log in / Sign up',
      'Continue with email',
      'Se connecter',
      'Войти',
      '请登录',
      '로그인',
    ],
  ],
  [
    'out',
    ['Logout', 'Sign out qa@example.test', 'Se déconnecter', 'Cerrar sesión', 'Sair', 'Выйти', '退出登录'],
  ],
  [
    '',
    [
      'Sign up',
      'Catalog index',
      'Login history',
      'Sign in with Google',
      'Log in with a passkey',
      'Blog outline',
    ],
  ],
  ['', ['Log out of all devices', 'How to log out', 'No, do not sign out', '注销账号', 'Salir del grupo']],
])('the way "%s": %j', (role, labels) => {
  expect(labels.filter((label) => roleOf(label) !== role)).toEqual([]);
});

test("a user's menu that the markup names after the login is no sign of being logged out", () => {
  const view = pageWith('');
  view.controls[0].hints = 'button log in dialog icon';
  expect([findWaysIn(view).length, offersLogin(view), offersLogin(pageWith('Login'))]).toEqual([
    1,
    false,
    true,
  ]);
});

test.each([
  ['/interaction/Zq7-vK_3hT0pXw9RbN2mc', true],
  ['/auth/vk', false],
])('a random id in the address of a form names no social login: %s', (path, isSafe) => {
  const view = pageWith('Sign-in');
  Object.assign(view.controls[0], { kind: 'submit', form: 1, target: `https://id.example${path}` });
  expect(isEnterSafe({ main: { form: 1 } }, view)).toBe(isSafe);
});

test('only the frames of the own site are read, and none inside a foreign one', () => {
  const frame = (url, ...childFrames) => ({ frame: { id: url, url }, childFrames });
  const tree = frame(
    'https://app.example.com/',
    frame('https://id.example.com/'),
    frame('https://ads.example.net/', frame('https://example.com/')),
  );
  expect(ownFrames(tree)).toEqual(['https://app.example.com/', 'https://id.example.com/']);
});

test('a secret is hidden in each way that a page may echo it, also where a quote is cut', () => {
  const secret = 'p@ss "w0rd"+';
  const echoes = [
    secret.toUpperCase(),
    encodeURIComponent(secret),
    JSON.stringify(secret).slice(1, -1),
    btoa(secret),
  ];
  expect(hideSecrets(echoes.join(' '), [secret, ''])).toBe('[hidden] [hidden] [hidden] [hidden]');
  expect(quote(`Not ${secret}`, [secret], 8)).toBe('"Not [hid…"');
});

test.each([
  'gezd gnbv gy3t qojq gezd gnbv gy3t qojq',
  'otpauth://totp/Shop?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ',
])('the key %s gives the code of RFC 6238', (totpSecret) => {
  expect(readAccount({ password: 'p', totpSecret }).totp.generate({ timestamp: 59_000 })).toBe('287082');
});

test.each(['234567', 'not-base32-0189!', 'otpauth://hotp/Shop?secret=GEZDGNBVGY3TQOJQ&counter=1'])(
  'the bad key %s is refused without being shown',
  (totpSecret) => {
    expect(() => readAccount({ password: 'p', totpSecret })).toThrow(
      /^TOKENTRAIL_TOTP_SECRET must be .* URL\.$/,
    );
  },
);

test('a line break after a password is dropped, and one inside it is refused', () => {
  expect(readAccount({ password: ' a b \r\n' }).password).toBe(' a b ');
  expect(() => readAccount({ password: 'a\nb' })).toThrow('cannot be typed');
});
