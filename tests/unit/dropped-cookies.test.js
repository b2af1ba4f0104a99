import { expect, test } from 'vitest';
import { whyDropped } from '../../src/core/cookies/dropped.ts';
import { parseSetCookie } from '../../src/core/cookies/set-cookie.ts';

test.each([
  ['https://login.other.com', 'SameSite=None', ['third-party', 'credentials']],
  ['https://login.other.com', 'SameSite=Lax', ['SameSite', 'credentials']],
  ['https://login.other.com', '', ['SameSite', 'credentials']],
  ['https://login.other.com', 'SameSite=None; Partitioned', ['credentials']],
  ['https://api.shop.com', 'SameSite=Lax', ['credentials']],
  ['https://api.shop.com', 'SameSite=None', ['credentials']],
  ['http://api.shop.com', 'SameSite=Lax', ['SameSite', 'credentials']],
])('a cookie from %s with "%s" is given only the reasons that fit', (origin, attributes, reasons) => {
  const reason = whyDropped(parseSetCookie(`sid=1; ${attributes}`, 0), origin, ['https://www.shop.com']);
  expect(reason.match(/third-party|SameSite|credentials(?=:)/g)).toEqual(reasons);
});
