import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { withoutBuildHash } from '../core/formats/build-hash.js';

function git(folder: string, ...args: string[]): string {
  try {
    return execFileSync('git', args, {
      cwd: folder,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 256 * 1024 * 1024,
    });
  } catch {
    return '';
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * Finds the file that a script's or source map's path stands for, as a path from the repository's root.
 * Bundlers put their own prefixes in front, so the longest ending that names a file wins.
 */
export function sourceLocator(folder: string): (segments: string[]) => string | undefined {
  const prefix = git(folder, 'rev-parse', '--show-prefix').trim();
  let tracked: string[] | undefined;

  const trackedFiles = (): string[] =>
    (tracked ??= git(folder, 'ls-files', '-z', '--full-name', ':/').split('\0'));

  /** A bundle that the build left in the checkout has another name after the next build. */
  function isLasting(path: string): boolean {
    if (!isFile(join(folder, path))) return false;
    const hasHash = path.split('/').some((segment) => withoutBuildHash(segment) !== segment);
    return !hasHash || path.startsWith('node_modules/') || trackedFiles().includes(posix.join(prefix, path));
  }

  function onlyTrackedFile(ending: string): string | undefined {
    const matches = trackedFiles().filter((file) => `/${file}`.endsWith(`/${ending}`));
    return matches.length === 1 ? matches[0] : undefined;
  }

  return (segments) => {
    if (segments.some((segment) => /[/\\]/.test(segment))) return undefined;
    // A file's name alone is weak evidence, and a dependency's path must not shrink to one of the app's.
    const dependency = segments.indexOf('node_modules');
    const lastStart = dependency >= 0 ? dependency : Math.max(0, segments.length - 2);
    for (let start = 0; start <= lastStart && start < segments.length; start++) {
      const ending = segments.slice(start).join('/');
      const local = [ending, `public/${ending}`].find(isLasting);
      if (local) return posix.join(prefix, local);
      const elsewhere = segments.length > 1 ? onlyTrackedFile(ending) : undefined;
      if (elsewhere) return elsewhere;
    }
    return undefined;
  };
}
