import { storedIn } from './drafts.js';
import { EXPOSED, type Rule } from './rule.js';
import { SOURCES } from './sources.js';

export const tokenInFileSystem: Rule = {
  id: 'token-in-file-system',
  title: 'Token in the browser file system',
  group: 'storage',
  severity: 'by-kind',
  fails: EXPOSED,
  raisedWhen:
    'A token is or was in a file of the Origin Private File System (navigator.storage.getDirectory).',
  why: 'These files are private to the origin, not to your code: every script and worker there can read them. They stay on disk, and logout code often forgets them.',
  fix: 'Take tokens out of the state that you save to a file or to a database in one, and delete the old files.',
  sources: [SOURCES.cwe922],
  check: (context) => storedIn(context, 'fileSystem', (path) => `the file "${path}"`),
};
