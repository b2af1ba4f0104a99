import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { BrowserContext, BrowserContextOptions } from '@playwright/test';
import type { TokenPointer } from '../../core/schema/protocol.js';
import type { Finding } from '../../core/schema/report.js';
import type { RunningAudit } from '../audit.js';
import { driverOfContext } from '../drivers/contexts.js';
import { extensionIn } from '../extension.js';
import type { RunNotes } from './run-notes.js';

/** Tests that start from a storage state see no login, so the audit that did see it tells them what the tokens are. */

export type StateSource = BrowserContextOptions['storageState'];

interface State {
  cookies?: { value: string }[];
  origins?: { localStorage?: { value: string }[]; indexedDB?: unknown[] }[];
}

interface LoginNote {
  pointers: TokenPointer[];
  /** The findings with a line of code, which a restored state does not run again. */
  findings: Finding[];
}

function valuesOf({ cookies = [], origins = [] }: State): unknown[] {
  return [
    ...[...cookies, ...origins.flatMap(({ localStorage = [] }) => localStorage)].map(({ value }) => value),
    ...origins.flatMap(({ indexedDB = [] }) => indexedDB),
  ];
}

/** The values in a storage state. Playwright has read the file just before, so it is sound. */
export async function readState(source: StateSource): Promise<unknown[]> {
  return valuesOf(
    typeof source === 'string' ? (JSON.parse(await readFile(source, 'utf8')) as State) : (source ?? {}),
  );
}

export async function noteSavedLogin(
  context: BrowserContext,
  audit: RunningAudit,
  state: State,
  notes: RunNotes,
): Promise<void> {
  const command = { type: 'point-at-tokens', auditId: audit.state.auditId, values: valuesOf(state) } as const;
  const {
    pointers = [],
    state: { report },
  } = await extensionIn(driverOfContext(context)).send(command);
  const findings = report.findings.filter(({ frame }) => frame);
  if (pointers.length > 0) await notes.add<LoginNote>('login', randomUUID(), { pointers, findings });
}

export async function inheritLogin(
  context: BrowserContext,
  audit: RunningAudit,
  values: unknown[],
  notes: RunNotes,
): Promise<void> {
  const pointers = (await notes.readAll<LoginNote>('login')).flatMap((note) => note.pointers);
  if (pointers.length === 0) return;
  const command = { type: 'inherit-tokens', auditId: audit.state.auditId, values, pointers } as const;
  await extensionIn(driverOfContext(context)).send(command);
}

/** Gives the findings that came with a storage state the line that the audit of its login saw. */
export async function withLoginLines(findings: Finding[], notes: RunNotes): Promise<Finding[]> {
  const earlier = (await notes.readAll<LoginNote>('login')).flatMap((note) => note.findings);
  return findings.map((finding) => {
    const cause = finding.frame ? undefined : earlier.find(({ id }) => id === finding.id);
    return cause ? { ...finding, stack: cause.stack, frame: cause.frame } : finding;
  });
}
