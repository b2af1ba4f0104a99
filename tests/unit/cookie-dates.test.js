import { expect, test } from 'vitest';
import { parseSetCookie } from '../../src/core/cookies/set-cookie.ts';

test.each([
  ['Tue, 03 Mar 2037 08:15:30 GMT', '2037-03-03T08:15:30.000Z'],
  ['Tuesday, 03-Mar-65 08:15:30 GMT', '2065-03-03T08:15:30.000Z'],
  ['03-Mar-70 08:15:30', '1970-03-03T08:15:30.000Z'],
  ['2037 8:5:3 march 3', '2037-03-03T08:05:03.000Z'],
  ['Tue, 03 Mar 2037 08:15:30 GMT+0200', '2037-03-03T08:15:30.000Z'],
  ['Tue, 03 Mar 2037 08:15:30 CET', '2037-03-03T08:15:30.000Z'],
  ['Mon, 31 Feb 2037 08:15:30 GMT', undefined],
  ['2037-03-03 08:15:30', undefined],
  ['Tue, 03 Mar 2037', undefined],
  ['0', undefined],
])('Expires=%s is read as RFC 6265 says', (date, iso) => {
  expect(parseSetCookie(`sid=1; Expires=${date}`, 0).expiresAt).toBe(iso && Date.parse(iso));
});
