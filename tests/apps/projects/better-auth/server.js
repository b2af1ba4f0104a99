import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { betterAuth } from 'better-auth';
import { memoryAdapter } from 'better-auth/adapters/memory';
import { fromNodeHeaders, toNodeHandler } from 'better-auth/node';
import { bearer } from 'better-auth/plugins';

const auth = betterAuth({
  database: memoryAdapter({ user: [], session: [], account: [], verification: [] }),
  emailAndPassword: { enabled: true, autoSignIn: false },
  plugins: [bearer()],
  telemetry: { enabled: false },
});
await auth.api.signUpEmail({
  body: { name: 'Tester', email: process.env.ACCOUNT_EMAIL, password: process.env.ACCOUNT_PASSWORD },
});

const handleAuth = toNodeHandler(auth);
const file = (name) => readFileSync(new URL(name, import.meta.url));

createServer(async (request, response) => {
  const send = (status, type, body) => response.writeHead(status, { 'content-type': type }).end(body);
  if (request.url.startsWith('/api/auth/')) return handleAuth(request, response);
  if (request.url === '/') return send(200, 'text/html', file('index.html'));
  if (request.url === '/bundle.js') return send(200, 'text/javascript', file('bundle.js'));
  if (request.url !== '/api/notes') return send(404, 'text/plain', 'Not found');
  const session = await auth.api.getSession({ headers: fromNodeHeaders(request.headers) });
  return send(session ? 200 : 401, 'application/json', JSON.stringify(session ? ['Buy tea'] : {}));
}).listen(process.env.PORT, '127.0.0.1');
