import * as z from 'zod';
import { commandSchema, type AuditState, type Reply } from '../core/schema/protocol.js';
import type { Audit } from './audit.js';
import { CommandError, messageOf } from './command-error.js';
import { endAudit, startAudit } from './lifecycle.js';
import { audits, auditOfTab } from './registry.js';
import { inheritTokens, pointAtTokens } from './saved-login.js';
import { addTab, assertWatchable, findNavigatedTab, includeOtherTabs } from './tabs.js';

type AuditCommand = Exclude<z.output<typeof commandSchema>, { type: 'start' | 'redact' | 'point-at-tokens' }>;

async function apply(audit: Audit, command: AuditCommand): Promise<AuditState | void> {
  switch (command.type) {
    case 'watch':
      return audit.publisher.watch(command.after);
    case 'report':
      return audit.flush();
    case 'stop':
      await audit.flush();
      return endAudit(audit);
    case 'add-tab': {
      const tab = await findNavigatedTab(command.tab);
      assertWatchable(tab);
      const owner = auditOfTab(tab.id);
      if (owner && owner !== audit)
        throw new CommandError('already-audited', 'This page is already part of another audit.');
      return owner ? undefined : addTab(audit, tab);
    }
    case 'include-other-tabs':
      return includeOtherTabs(audit);
    case 'pause':
      return audit.take({ type: 'paused', paused: command.paused });
    case 'clear':
      return audit.clear();
    case 'configure':
      return audit.configure(command.settings);
    case 'inherit-tokens':
      return inheritTokens(audit, command.values, command.pointers);
    case 'mark-logout':
      await audit.markLogout();
      return audit.publisher.flushed();
    case 'run-active-checks':
      await audit.runActiveChecks();
      return audit.publisher.flushed();
  }
}

/** The one entry for the panel and for Node. It never throws. */
export async function handleCommand(input: unknown): Promise<Reply> {
  const parsed = commandSchema.safeParse(input);
  if (!parsed.success) return { ok: false, code: 'bad-command', message: z.prettifyError(parsed.error) };
  const command = parsed.data;
  const audit = 'auditId' in command ? audits.get(command.auditId) : undefined;
  const redact = (text: string): string => audit?.redact(text) ?? text;
  try {
    if (command.type === 'start') {
      const started = await startAudit(await findNavigatedTab(command.tab), command.settings, command.client);
      return { ok: true, state: started.publisher.current() };
    }
    if (!audit) throw new CommandError('unknown-audit', 'This audit has ended.');
    if (command.type === 'redact')
      return { ok: true, state: audit.publisher.current(), text: redact(command.text) };
    if (command.type === 'point-at-tokens') {
      const state = await audit.flush();
      return { ok: true, state, pointers: pointAtTokens(audit, command.values, state.report) };
    }
    const state = (await apply(audit, command)) ?? audit.publisher.current();
    if (command.type === 'watch' && command.changesOnly)
      return { ok: true, ...audit.publisher.changesSince(command.after, state) };
    return { ok: true, state };
  } catch (error) {
    return {
      ok: false,
      code: error instanceof CommandError ? error.code : 'failed',
      message: redact(messageOf(error)),
    };
  }
}
