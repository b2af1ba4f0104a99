import type { ServiceWorkerRecord } from './facts.js';
import { parseUrl } from './urls.js';

const IMPORT_SCRIPTS = /\bimportScripts\s{0,5}\(([^()]{1,2000})\)/g;
const STATIC_IMPORT = /\b(?:from|import)\s{0,5}["']((?:\.{0,2}\/|https?:)[^"'\s]{1,500})["']/g;
const QUOTED = /["'`]([^"'`\s]{1,500})["'`]/g;
const FETCH_HANDLER = /addEventListener\s{0,5}\(\s{0,20}["'`]fetch["'`]|\bonfetch\s{0,5}=/;

/** The scripts that a worker script imports by a literal address. */
export function importsOf(script: string, url: string): string[] {
  const listed = [...script.matchAll(IMPORT_SCRIPTS)].flatMap((call) => [
    ...(call[1] ?? '').matchAll(QUOTED),
  ]);
  return [...listed, ...script.matchAll(STATIC_IMPORT)].flatMap(
    (match) => parseUrl(match[1] ?? '', url)?.href ?? [],
  );
}

/** The worker's own script and its imports, as [URL, text], where they could be read. */
export function scriptsOf(
  worker: ServiceWorkerRecord,
  scripts: ReadonlyMap<string, string>,
): [string, string][] {
  return [worker.url, ...worker.imports].flatMap((url): [string, string][] => {
    const text = scripts.get(url);
    return text === undefined ? [] : [[url, text]];
  });
}

/** Null when the worker was not seen starting and its script could not be read. */
export function hasFetchHandler(
  worker: ServiceWorkerRecord,
  scripts: ReadonlyMap<string, string>,
): boolean | null {
  if (worker.handlesFetch) return true;
  const texts = scriptsOf(worker, scripts);
  return texts.length === 0 ? null : texts.some(([, text]) => FETCH_HANDLER.test(text));
}

export function isScopeWidened({ url, scope }: ServiceWorkerRecord): boolean {
  return scope !== undefined && !scope.startsWith(parseUrl('./', url)?.href ?? '');
}
