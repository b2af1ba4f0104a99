// Debian packages are unpacked, never installed: that needs no root, runs no script and starts no service.
import {
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { run, step } from '../../../scripts/setup/commands.mjs';
import { cached } from './cache.mjs';

const CAPTURE = { stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, LC_ALL: 'C' } };

async function requireVersion(name, version) {
  const { output } = await run('apt-cache', ['madison', name], CAPTURE).catch(() => {
    throw new Error(
      `${name} comes from Debian 12, and this machine has no apt. Choose other apps with --only.`,
    );
  });
  const offered = [...output.matchAll(/^[^|\n]+\| *(\S+)/gm)].map((match) => match[1]);
  if (offered.includes(version)) return;
  throw new Error(
    `apt does not offer ${name} ${version} (it has ${offered.join(', ') || 'no version'}). ` +
      'Run apt-get update. If the version is gone, pin another and check its truth with --witness.',
  );
}

/** What apt would add to this machine for these packages. */
async function missingFor(packages) {
  const { code, output } = await run(
    'apt-get',
    ['--simulate', '--no-install-recommends', 'install', ...packages],
    CAPTURE,
  );
  if (code !== 0) throw new Error(`apt cannot resolve ${packages.join(' ')}:\n${output.trim()}`);
  return [...output.matchAll(/^Inst (\S+) (?:\[\S+\] )?\((\S+)/gm)].map((match) => `${match[1]}=${match[2]}`);
}

function linksIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isSymbolicLink()) return [path];
    return entry.isDirectory() ? linksIn(path) : [];
  });
}

/** Packages link to each other as if installed. Points each link into `root`, or else at the machine's own copy. */
function mendLinks(root) {
  for (const link of linksIn(root)) {
    const target = resolve('/', relative(root, dirname(link)), readlinkSync(link));
    const unpacked = join(root, target);
    const isUnpacked = existsSync(unpacked) || lstatSync(unpacked, { throwIfNoEntry: false });
    rmSync(link);
    symlinkSync(isUnpacked ? unpacked : target, link);
  }
}

function mendPaths(root, file) {
  const unpacked = (path) => (existsSync(join(root, path)) ? join(root, path) : path);
  writeFileSync(file, readFileSync(file, 'utf8').replace(/(?<=')\/usr\/share\/[^']+/g, unpacked));
}

/**
 * Unpacks a package at a pinned version, with `extras` and whatever else the machine lacks for it.
 * `withFixedPaths` lists files that name other packages' files by their installed path.
 * Resolves to the folder that stands for `/`.
 */
export function fromDebian(name, version, { extras = [], withFixedPaths = [] } = {}) {
  return cached(name, [version, extras, withFixedPaths], async (root) => {
    await requireVersion(name, version);
    const wanted = [...extras, `${name}=${version}`];
    const packages = new Set([...wanted, ...(await missingFor(wanted))]);
    await step(`Downloading ${name}`, 'apt-get', ['download', ...packages], { cwd: root });
    const unpack = 'for deb in *.deb; do dpkg-deb --extract "$deb" . && rm "$deb" || exit; done';
    await step(`Unpacking ${name}`, 'nice', ['-n', '15', 'sh', '-c', unpack], { cwd: root });
    mendLinks(root);
    for (const file of withFixedPaths) mendPaths(root, join(root, file));
  });
}
