'use client';
import { getSession, signIn, signOut, useSession } from 'next-auth/react';
import Link from 'next/link';
import { useEffect, useState } from 'react';

async function fetchOrders() {
  const { accessToken } = await getSession({ broadcast: false });
  const response = await fetch('/api/backend/orders', {
    headers: { authorization: `Bearer ${accessToken}` },
  });
  return (await response.json()).orders;
}

export function ClientAccount() {
  const { data: session, status } = useSession();
  const [orders, setOrders] = useState();
  const hasToken = Boolean(session?.accessToken);

  useEffect(() => {
    if (hasToken) void fetchOrders().then(setOrders);
  }, [hasToken]);

  if (status === 'loading' || (hasToken && !orders)) return <p>Loading…</p>;
  if (!session) {
    return (
      <button id="sign-in" onClick={() => signIn()}>
        Sign in
      </button>
    );
  }
  return (
    <>
      <p id="account">Signed in as {session.user.email}</p>
      {orders && <p>Last order: {orders.at(-1)}</p>}
      <Link href="/orders">Orders</Link>{' '}
      <button id="sign-out" onClick={() => signOut()}>
        Sign out
      </button>
    </>
  );
}
