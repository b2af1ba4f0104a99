import Link from 'next/link';
import { redirect } from 'next/navigation';
import { auth } from '../../lib/auth.js';

export default async function Orders() {
  if (!(await auth())) redirect('/');
  return (
    <main>
      <h1 id="orders">Orders</h1>
      <p>Teapot</p>
      <Link href="/">Home</Link>
    </main>
  );
}
