import Link from 'next/link';
import { auth, signOut } from '../lib/auth.js';
import { ClientAccount } from './client-account.jsx';

async function logOut() {
  'use server';
  await signOut({ redirectTo: '/' });
}

async function ServerAccount() {
  const session = await auth();
  if (!session) {
    return (
      <Link id="sign-in" href="/login">
        Sign in
      </Link>
    );
  }
  return (
    <form action={logOut}>
      <p id="account">Signed in as {session.user.email}</p>
      <Link href="/orders">Orders</Link> <button id="sign-out">Sign out</button>
    </form>
  );
}

export default function Home() {
  return (
    <main>
      <h1>Shop</h1>
      {process.env.SETUP === 'action' ? <ServerAccount /> : <ClientAccount />}
    </main>
  );
}
