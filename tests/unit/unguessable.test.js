import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isUnguessable, maskUrls } from '../../src/core/tokens/unguessable.ts';

const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const DIGITS = '0123456789';
const BASE62 = LOWER + LOWER.toUpperCase() + DIGITS;

function drawn(alphabet, length) {
  const indexes = fc.noBias(fc.array(fc.nat(alphabet.length - 1), { minLength: length, maxLength: length }));
  return fc
    .sample(indexes, { seed: 1, numRuns: 2000 })
    .map((each) => each.map((at) => alphabet[at]).join(''));
}

describe('a value is unguessable', () => {
  test.each([
    ['hex', 32, `${DIGITS}abcdef`, 0],
    ['base64url', 32, `${BASE62}-_`, 0],
    ['base64url', 22, `${BASE62}-_`, 4],
    ['base62', 16, BASE62, 30],
    ['base36', 32, LOWER + DIGITS, 4],
    ['capitals and digits', 26, LOWER.toUpperCase() + DIGITS, 20],
    ['letters', 24, LOWER, 0],
  ])('in %s of %i characters', (_, length, alphabet, missesIn2000) => {
    expect(drawn(alphabet, length).filter((value) => !isUnguessable(value)).length).toBeLessThanOrEqual(
      missesIn2000,
    );
  });

  test.each([
    'openid-configuration',
    'oauth2callback',
    'how-to-log-in-with-sso-in-2026',
    'accounts:signInWithPassword',
    'getUserInfoV2',
    'firebaseLocalStorageDb',
    'identitytoolkit.googleapis.com',
    '2026-12-21T10:00:00Z',
    'REFRESH_TOKEN_EXPIRED',
    'node_modules',
    'subscriptions',
    '1766336000',
  ])('not %s', (value) => expect(isUnguessable(value)).toBe(false));
});

describe('masking', () => {
  const secret = 'Zk3v9QpLx2RmT8wYb4Nc';
  test.each([
    [`https://app.test/reset/${secret}`, 'https://app.test/reset/[hidden]'],
    [`Opening http://localhost:3000/${secret}/edit.`, 'Opening http://localhost:3000/[hidden]/edit.'],
    [`by GET /invite/${secret}.`, 'by GET /invite/[hidden].'],
    [`(wss://app.test/a;jsessionid=${secret})`, '(wss://app.test/[hidden])'],
    [`https://app.test/${secret}.html`, 'https://app.test/[hidden]'],
  ])('hides the secret in %s', (text, masked) => expect(maskUrls(text)).toBe(masked));

  test.each([
    'https://app.test/api/invitations/42/revoke',
    'https://app.test/assets/index-4bd1b696c023c6e3.js:1:20',
    'https://d3k9x2m7q1w8zb.example.test/login',
    `database/${secret}`,
  ])('leaves %s', (text) => expect(maskUrls(text)).toBe(text));
});
