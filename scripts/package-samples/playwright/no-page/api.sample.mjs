import { expect, test } from 'tokentrail/playwright';

test('calls the API', async ({ request }) => {
  await expect(await request.get(`${process.env.APP_URL}/me`)).toBeOK();
});

test('runs in Firefox', ({ launchOptions }) => {
  expect(launchOptions).toEqual({ executablePath: 'no-such-browser' });
});
