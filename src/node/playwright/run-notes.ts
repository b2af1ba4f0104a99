import { createHash, randomUUID } from 'node:crypto';
import { link, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FullProject, WorkerInfo } from '@playwright/test';

type Kind = 'login' | 'leak' | 'attempt';

/** The project, and those that run before it. */
function withDependencies(project: FullProject, all: FullProject[]): FullProject[] {
  const direct = all.filter(({ name }) => project.dependencies.includes(name));
  return [project, ...direct.flatMap((each) => withDependencies(each, all))];
}

/**
 * What the workers of one run tell each other, as files that hold no token. They are in Playwright's output
 * folder, which it empties before a run, under the runner's process id, for the runs where it does not.
 */
export class RunNotes {
  readonly #folders: [own: string, ...earlier: string[]];

  constructor({ project, config }: WorkerInfo) {
    const folderOf = ({ outputDir }: FullProject): string => join(outputDir, `.tokentrail-${process.ppid}`);
    const earlier = new Set(withDependencies(project, config.projects).map(folderOf));
    earlier.delete(folderOf(project));
    this.#folders = [folderOf(project), ...earlier];
  }

  async read<Note>(kind: Kind, key: string): Promise<Note | undefined> {
    for (const folder of this.#folders) {
      const text = await readFile(join(folder, fileName(kind, key)), 'utf8').catch(() => undefined);
      if (text) return JSON.parse(text) as Note;
    }
    return undefined;
  }

  async readAll<Note>(kind: Kind): Promise<Note[]> {
    const notes: Note[] = [];
    for (const folder of this.#folders) {
      const names = (await readdir(folder).catch(() => [])).filter((name) => name.startsWith(`${kind}-`));
      for (const name of names) notes.push(JSON.parse(await readFile(join(folder, name), 'utf8')) as Note);
    }
    return notes;
  }

  /** The first note under a key stays, also among workers that write at once. Returns that note. */
  async add<Note>(kind: Kind, key: string, note: Note): Promise<Note> {
    const earlier = await this.read<Note>(kind, key);
    if (earlier) return earlier;
    const [folder] = this.#folders;
    const draft = join(folder, `draft-${randomUUID()}`);
    await mkdir(folder, { recursive: true });
    await writeFile(draft, JSON.stringify(note));
    const file = join(folder, fileName(kind, key));
    // A link fails if the name is taken, and no reader sees half a file. Some file systems have no links.
    await link(draft, file)
      .catch(() => writeFile(file, JSON.stringify(note), { flag: 'wx' }))
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'EEXIST') throw error;
      });
    await rm(draft);
    return (await this.read<Note>(kind, key)) ?? note;
  }
}

function fileName(kind: Kind, key: string): string {
  return `${kind}-${createHash('sha256').update(key).digest('hex').slice(0, 32)}.json`;
}
