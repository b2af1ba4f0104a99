import { batch, signal } from '@preact/signals';
import type { AuditState, Command, Reply } from '../../src/core/schema/protocol.js';
import type { Settings } from '../../src/core/schema/settings.js';
import { applyChanges } from '../../src/core/token-changes.js';
import type { Host } from '../host.js';
import { messageOf } from '../model/wording.js';

export type Phase = 'starting' | 'live' | 'reconnecting' | 'stopped' | 'lost' | 'refused' | 'orphaned';

type WithoutAuditId<T> = T extends { auditId: string } ? Omit<T, 'auditId'> : never;
export type AuditCommand = WithoutAuditId<Command>;

const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 2000;
/** A worker that Chrome stopped is back at once, which is not worth a word to the user. */
const QUIET_RETRIES = 3;

/** Keeps `state` in step with the audit of the inspected tab. */
export class Connection {
  readonly phase = signal<Phase>('starting');
  /** Stays after the audit has ended, so that its report can still be read and exported. */
  readonly state = signal<AuditState | null>(null);
  /** Why the phase is `refused` or `lost`. */
  readonly problem = signal('');

  /** Replies to an earlier attempt are dropped. */
  private attempt = 0;

  constructor(
    private readonly host: Pick<Host, 'send' | 'tabId' | 'isOrphaned' | 'onNavigated'>,
    private readonly settings: () => Settings,
  ) {
    host.onNavigated(() => {
      if (this.phase.value === 'refused' || this.phase.value === 'starting') void this.start();
    });
  }

  get running(): boolean {
    return this.phase.value === 'live' || this.phase.value === 'reconnecting';
  }

  /** Starts an audit, or joins the one that the tab has. */
  async start(): Promise<void> {
    const attempt = ++this.attempt;
    this.phase.value = 'starting';
    const tab = { tabId: this.host.tabId() };
    const reply = await this.persist(attempt, () => ({
      type: 'start',
      tab,
      settings: this.settings(),
      client: 'panel',
    }));
    if (!reply) return;
    if (!reply.ok) return this.end('refused', reply.message);
    this.show(reply.state);
    void this.watch(attempt, reply.state.auditId);
  }

  /** Sent once and never repeated: active checks must not run twice. */
  async command(command: AuditCommand): Promise<void> {
    const attempt = this.attempt;
    const auditId = this.state.value?.auditId;
    if (auditId === undefined || !this.running) throw new Error('no audit is running');
    const reply = await this.host.send({ ...command, auditId });
    if (!reply) throw new Error('the extension did not answer');
    if (!reply.ok) throw new Error(reply.message);
    const shown = this.state.value;
    const isNewer = attempt === this.attempt && reply.state.revision >= (shown?.revision ?? 0);
    // The watch can learn that the audit is gone before the reply to `stop` brings its last report.
    const isLast = reply.state.stopped && shown?.auditId === auditId && this.phase.value !== 'starting';
    if (isNewer || isLast) this.show(reply.state);
  }

  private async watch(attempt: number, auditId: string): Promise<void> {
    while (attempt === this.attempt) {
      const held = this.state.value;
      const before = held?.revision ?? -1;
      // A restarted worker may count from an earlier revision.
      const reply = await this.persist(attempt, (retry) => ({
        type: 'watch',
        auditId,
        after: retry ? -1 : before,
        changesOnly: true,
      }));
      if (!reply) return;
      if (!reply.ok) return this.end('lost', reply.message);
      const shown = this.state.value?.revision ?? -1;
      const { state, tokenIds } = reply;
      const overtaken = shown > before && shown > state.revision;
      if (!overtaken || state.stopped) this.show(tokenIds ? applyChanges(held, { state, tokenIds }) : state);
    }
  }

  /** Repeats a command until the worker answers. Resolves to nothing once the attempt is over. */
  private async persist(attempt: number, command: (retry: boolean) => Command): Promise<Reply | undefined> {
    for (let failures = 0; attempt === this.attempt; failures++) {
      try {
        const reply = await this.host.send(command(failures > 0));
        if (reply) return attempt === this.attempt ? reply : undefined;
      } catch (error) {
        if (this.host.isOrphaned()) this.end('orphaned', messageOf(error));
      }
      if (attempt !== this.attempt) break;
      if (failures >= QUIET_RETRIES && this.phase.value === 'live') this.phase.value = 'reconnecting';
      const delay = Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS);
      await new Promise((resolve) => setTimeout(resolve, delay));
    }
    return undefined;
  }

  private show(state: AuditState): void {
    batch(() => {
      this.state.value = state;
      if (state.stopped) this.end('stopped', '');
      else this.phase.value = 'live';
    });
  }

  private end(phase: Phase, problem: string): void {
    this.attempt++;
    batch(() => {
      this.phase.value = phase;
      this.problem.value = problem;
    });
  }
}
