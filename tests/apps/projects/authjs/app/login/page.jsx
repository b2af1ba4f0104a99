import { signIn } from '../../lib/auth.js';

async function logIn(form) {
  'use server';
  await signIn('credentials', { email: form.get('email'), password: form.get('password'), redirectTo: '/' });
}

export default function Login() {
  return (
    <form action={logIn}>
      <label>
        Email <input name="email" type="email" />
      </label>
      <label>
        Password <input name="password" type="password" />
      </label>
      <button type="submit">Sign in</button>
    </form>
  );
}
