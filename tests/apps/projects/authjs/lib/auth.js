// One build serves three set-ups. SETUP is "default", "tokens" or "action".
import NextAuth from 'next-auth';
import Credentials from 'next-auth/providers/credentials';
import { issueTokens } from './backend.js';

const copyTokensIntoSession = {
  jwt: async ({ token, user }) => (user ? { ...token, ...(await issueTokens()) } : token),
  session: ({ session, token }) => ({
    ...session,
    accessToken: token.accessToken,
    refreshToken: token.refreshToken,
  }),
};

export const { handlers, auth, signIn, signOut } = NextAuth({
  providers: [
    Credentials({
      credentials: {
        email: { label: 'Email', type: 'email' },
        password: { label: 'Password', type: 'password' },
      },
      authorize: ({ email, password }) =>
        email === process.env.ACCOUNT_EMAIL && password === process.env.ACCOUNT_PASSWORD
          ? { id: '1', name: 'Tester', email }
          : null,
    }),
  ],
  ...(process.env.SETUP === 'tokens' && { callbacks: copyTokensIntoSession }),
  ...(process.env.SETUP === 'action' && { pages: { signIn: '/login' } }),
});
