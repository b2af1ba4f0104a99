import { AnyMap, originalPositionFor, sourceContentFor, type TraceMap } from '@jridgewell/trace-mapping';
import type { Take } from '../core/engine/events.js';
import type { Facts } from '../core/facts.js';
import type { StackFrame } from '../core/schema/report.js';
import { originOf, parseUrl, withoutQuery } from '../core/urls.js';
import { PendingWork } from './timing.js';

const SCRIPT_PATH = /\.(?:[cm]?[jt]sx?|vue|svelte)$/;
const LARGEST_FILE = 40_000_000;
const MOST_FILES = 200;
const MOST_SENDER_SCRIPTS = 20;
const MOST_KEY_SCRIPTS = 500;
const FETCH_MS = 4000;
const LONGEST_SNIPPET = 200;

interface ReaderHost {
  facts: Facts;
  take: Take;
  changed(): void;
}

/** Reads the audited page's scripts and source maps, never with the user's cookies. */
export class ScriptReader {
  readonly #host: ReaderHost;
  readonly #maps = new Map<string, TraceMap | undefined>();
  readonly #positions = new Map<string, StackFrame['original']>();
  readonly #asked = new Set<string>();
  readonly #pending = new PendingWork();
  /** Scripts that the browser was seen loading for this audit, each with the origin that loaded it. */
  readonly #loaded = new Map<string, string | undefined>();
  readonly #readForKeys = new Set<string>();
  readonly #senders = new Set<string>();

  constructor(host: ReaderHost) {
    this.#host = host;
  }

  noteLoaded(url: string, initiator: string | undefined): void {
    if (this.#loaded.size < 10_000) this.#loaded.set(url, initiator);
  }

  /** Answers from the files already read, and starts to read missing ones for a later call. */
  resolve({ url, line, column }: StackFrame): StackFrame['original'] {
    if (!this.#maps.has(url) && this.#maps.size < MOST_FILES && this.#isScript(url)) {
      this.#maps.set(url, undefined);
      this.#pending.add(this.#readMap(url));
    }
    const map = this.#maps.get(url);
    if (!map || line < 1 || column < 1) return undefined;
    const key = `${line}:${column}:${url}`;
    if (!this.#positions.has(key)) this.#positions.set(key, locate(map, line, column));
    return this.#positions.get(key);
  }

  readServiceWorkers(): void {
    for (const worker of Object.values(this.#host.facts.serviceWorkers)) {
      for (const url of [worker.url, ...worker.imports]) {
        if (this.#asked.has(url)) continue;
        if (this.#asked.size >= MOST_FILES) {
          const reason = `Service workers have more than ${MOST_FILES} scripts, and the rest were not read.`;
          return this.#host.take({ type: 'gap', surfaces: ['serviceWorker'], reason });
        }
        this.#asked.add(url);
        this.#pending.add(
          this.#read(url, worker.url).then(({ text }) => {
            const reason = `The script ${withoutQuery(url)} could not be read.`;
            if (text === undefined)
              return this.#host.take({ type: 'gap', surfaces: ['serviceWorker'], reason });
            this.#host.take({ type: 'worker-script', worker: worker.url, url, text });
            this.readServiceWorkers();
          }),
        );
      }
    }
  }

  /** Reads the scripts of each origin that was seen posting a token only from the receiving end. */
  readSenders(): void {
    const posts = Object.values(this.#host.facts.exposures).filter(
      ({ via }) => via === 'window' || via === 'self' || via === 'upward',
    );
    for (const { origin } of posts) {
      if (this.#senders.has(origin) || posts.some((each) => each.origin === origin && each.action === 'sent'))
        continue;
      this.#senders.add(origin);
      const urls = [...this.#loaded]
        .filter(([, initiator]) => initiator === origin)
        .slice(-MOST_SENDER_SCRIPTS);
      // All at once: a verdict from some of the scripts could be overturned by the rest.
      const reads = Promise.all(urls.map(([url]) => this.#read(url)));
      this.#pending.add(
        reads.then((files) =>
          this.#host.take({ type: 'page-scripts', origin, texts: files.map(({ text = '' }) => text) }),
        ),
      );
    }
  }

  /** The scripts of an origin that have not been searched for keys yet: `writers` first, and its own before others. */
  async readForKeys(origin: string, writers: string[]): Promise<string[]> {
    const loaded = [...this.#loaded].filter(([, initiator]) => initiator === origin).map(([url]) => url);
    const urls = [...new Set([...writers, ...loaded.filter((url) => originOf(url) === origin), ...loaded])]
      .filter((url) => this.#isScript(url) && !this.#readForKeys.has(`${origin} ${url}`))
      .slice(0, MOST_KEY_SCRIPTS - this.#readForKeys.size);
    for (const url of urls) this.#readForKeys.add(`${origin} ${url}`);
    const files = await Promise.all(urls.map((url) => this.#read(url)));
    return files.flatMap(({ text }) => text ?? []);
  }

  /** A new version of a worker has the same address. */
  forgetWorkerScripts(): void {
    this.#asked.clear();
  }

  forgetMaps(): void {
    this.#maps.clear();
    this.#positions.clear();
  }

  idle(): Promise<void> {
    return this.#pending.idle();
  }

  /** Only some URLs are fetched: a page can forge a stack frame, and a second fetch can use up a one-time code. */
  #isScript(url: string): boolean {
    return this.#loaded.has(url) || (this.#isOwn(url) && SCRIPT_PATH.test(withoutQuery(url)));
  }

  #isOwn(url: string): boolean {
    return this.#host.facts.frameOrigins.includes(originOf(url));
  }

  async #read(url: string, referrer?: string): Promise<{ text?: string; mapUrl?: string | null }> {
    const isRelated = this.#loaded.has(url) || this.#isOwn(url) || originOf(url) === originOf(referrer ?? '');
    if (!url.startsWith('data:') && !(isRelated && url.startsWith('http'))) return {};
    try {
      const response = await fetch(url, {
        credentials: 'omit',
        redirect: 'error',
        signal: AbortSignal.timeout(FETCH_MS),
      });
      if (!response.ok || Number(response.headers.get('content-length')) > LARGEST_FILE) return {};
      return { text: await response.text(), mapUrl: response.headers.get('sourcemap') };
    } catch {
      return {};
    }
  }

  async #readMap(url: string): Promise<void> {
    const { text = '', mapUrl } = await this.#read(url);
    const comment = text.lastIndexOf('# sourceMappingURL=');
    const named = mapUrl ?? (comment < 0 ? undefined : /=(\S+)/.exec(text.slice(comment))?.[1]);
    const address = named ? parseUrl(named, url)?.href : undefined;
    const map = address ? (await this.#read(address, url)).text : undefined;
    if (!address || !map) return;
    this.#maps.set(url, new AnyMap(map, address.startsWith('data:') ? url : address));
    this.#host.changed();
  }
}

function locate(map: TraceMap, line: number, column: number): StackFrame['original'] {
  try {
    const position = originalPositionFor(map, { line, column: column - 1 });
    if (position.source === null) return undefined;
    const text = sourceContentFor(map, position.source)
      ?.split('\n', position.line)
      [position.line - 1]?.trim();
    // A cut could fall inside a token and hide it from redaction, so a long line is left out.
    const snippet = text && text.length <= LONGEST_SNIPPET ? { snippet: text } : {};
    return { url: position.source, line: position.line, column: position.column + 1, ...snippet };
  } catch {
    // The page's source map is malformed.
    return undefined;
  }
}
