// The usual use of the bearer plugin: keep the token from a response header in localStorage, and send it back.
import { createAuthClient } from 'better-auth/client';

const storedToken = () => localStorage.getItem('bearer_token') ?? '';
const client = createAuthClient({ fetchOptions: { auth: { type: 'Bearer', token: storedToken } } });
const element = (id) => document.getElementById(id);

async function render() {
  const { data } = await client.getSession();
  element('login').hidden = Boolean(data);
  element('account').hidden = !data;
  element('name').textContent = data?.user.email ?? '';
}

element('login').addEventListener('submit', async (event) => {
  event.preventDefault();
  await client.signIn.email(Object.fromEntries(new FormData(event.target)), {
    onSuccess: ({ response }) => localStorage.setItem('bearer_token', response.headers.get('set-auth-token')),
  });
  event.target.reset();
  await render();
});

element('load').addEventListener('click', async () => {
  const response = await fetch('/api/notes', { headers: { authorization: `Bearer ${storedToken()}` } });
  element('notes').textContent = (await response.json()).join(', ');
});

element('sign-out').addEventListener('click', async () => {
  await client.signOut();
  localStorage.removeItem('bearer_token');
  await render();
});

await render();
