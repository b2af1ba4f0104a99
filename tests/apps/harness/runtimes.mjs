// The commands that start PHP, Python and Node apps. The first two run out of unpacked Debian packages.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** php8.2-cgi is never run. It is named so that apt does not choose Apache to satisfy "php". */
export const PHP_PACKAGES = ['cli', 'cgi', 'common', 'mbstring', 'sqlite3', 'xml'].map(
  (part) => `php8.2-${part}`,
);
const PHP_EXTENSIONS = ['ctype', 'iconv', 'mbstring', 'pdo', 'pdo_sqlite', 'sqlite3', 'tokenizer', 'xml'];

function libraryPath(root) {
  const folders = ['lib', 'usr/lib'].map((folder) => join(root, folder)).filter(existsSync);
  return folders
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => path.includes('-linux-'))
    .join(':');
}

/** PHP's own web server, with the php.ini that Debian gives to a web server. */
export function php({ folder, data, port }, documentRoot, settings = {}) {
  const allSettings = {
    extension_dir: join(folder, 'usr/lib/php/20220829'),
    include_path: `.:${join(folder, 'usr/share/php')}`,
    'session.save_path': data,
    sys_temp_dir: data,
    ...settings,
  };
  return {
    command: join(folder, 'usr/bin/php8.2'),
    args: [
      ...Object.entries(allSettings).map(([name, value]) => `-d${name}="${value}"`),
      ...PHP_EXTENSIONS.map((name) => `-dextension=${name}`),
      `-c${join(folder, 'usr/lib/php/8.2/php.ini-production')}`,
      `-S127.0.0.1:${port}`,
      `-t${documentRoot}`,
    ],
    env: { LD_LIBRARY_PATH: libraryPath(folder), PHP_INI_SCAN_DIR: '' },
  };
}

export function python({ folder }, args) {
  return {
    command: '/usr/bin/python3',
    args,
    env: { PYTHONPATH: join(folder, 'usr/lib/python3/dist-packages'), LD_LIBRARY_PATH: libraryPath(folder) },
  };
}

export function node(args, env = {}) {
  const guard = fileURLToPath(new URL('loopback-only.cjs', import.meta.url));
  return {
    command: process.execPath,
    args: ['--require', guard, ...args],
    env: { NODE_ENV: 'production', ...env },
  };
}
