import { SessionProvider } from 'next-auth/react';
import { auth } from '../lib/auth.js';

export const dynamic = 'force-dynamic';
export const metadata = { title: 'Shop' };

export default async function Layout({ children }) {
  const { SETUP } = process.env;
  const session = SETUP === 'tokens' ? await auth() : undefined;
  return (
    <html lang="en">
      <body>
        {SETUP === 'action' ? children : <SessionProvider session={session}>{children}</SessionProvider>}
      </body>
    </html>
  );
}
