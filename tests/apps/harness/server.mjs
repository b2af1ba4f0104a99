import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { until } from './waiting.mjs';

const PASSWORD = 'Wq7-plum-Kettle-4093-zx';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * Installs an app if need be, and starts it on loopback with a fresh data folder, which is also its home.
 * Resolves to the site: its `origin`, the `url` to open, the `username` and `password`, and `stop()`.
 */
export async function serve(app) {
  const folder = await app.install();
  const data = mkdtempSync(join(tmpdir(), `tokentrail-${app.name}-`));
  const port = await freePort();
  const origin = `http://localhost:${port}`;
  const site = { folder, data, port, origin, username: app.username, password: PASSWORD };
  const write = (name, content) => {
    const file = join(data, name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
    return file;
  };

  let child;
  const stop = () => {
    process.off('exit', stop);
    child?.kill('SIGKILL');
    rmSync(data, { recursive: true, force: true, maxRetries: 5 });
  };
  process.on('exit', stop);

  try {
    const { command, args, env, path = '/' } = await app.start({ ...site, write });
    child = spawn(command, args, {
      cwd: data,
      env: { PATH: process.env.PATH, HOME: data, LANG: 'C.UTF-8', ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let log = '';
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => (log = (log + chunk).slice(-2000)));
    child.on('error', (error) => (log += error.message));

    await until(`${app.name} to answer`, async () => {
      const ended = child.exitCode !== null || child.signalCode !== null;
      const request = { redirect: 'manual', signal: AbortSignal.timeout(30_000) };
      const reply = ended
        ? undefined
        : await fetch(`http://127.0.0.1:${port}/`, request).catch(() => undefined);
      if (ended || reply?.status >= 500) throw new Error(`${app.name} did not start:\n${log.trim()}`);
      return reply;
    });
    return { ...site, url: origin + path, stop };
  } catch (error) {
    stop();
    throw error;
  }
}
