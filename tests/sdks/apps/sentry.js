import * as Sentry from '@sentry/browser';
import { config } from './shell.js';

Sentry.init({ dsn: config.dsn, integrations: [Sentry.httpClientIntegration()], sendDefaultPii: true });

/** Sentry reports the failed request with its headers, but only if it takes `fetch` for the browser's own. */
globalThis.run = async () => {
  const { access_token: token } = await (await fetch('/login', { method: 'POST' })).json();
  await fetch(`/broken?t=${token}`, { headers: { authorization: `Bearer ${token}` } });
  Sentry.captureMessage('The list did not load');
  await Sentry.flush();
};
