import { batch, computed, effect, signal, untracked } from '@preact/signals';
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { readSavedReport } from '../../src/core/saved-report.js';
import type { Finding, SavedReport, StackFrame } from '../../src/core/schema/report.js';
import type { TokenKind } from '../../src/core/schema/terms.js';
import type { ReportScope, Subject } from '../components/report-context.js';
import type { Host } from '../host.js';
import { applyAcceptances } from '../model/acceptance.js';
import { indexReport } from '../model/report-index.js';
import { fullPosition, positionsOf } from '../model/stack.js';
import { withNotTokens, withTokenName } from '../model/token-names.js';
import { messageOf } from '../model/wording.js';
import { Connection, type AuditCommand } from './connection.js';
import { Navigation } from './navigation.js';
import { PreferenceStore } from './preference-store.js';
import {
  acceptancesOf,
  toSettings,
  withAcceptance,
  withoutAcceptance,
  type PanelSettings,
} from './preferences.js';

const MEGABYTE = 1024 * 1024;
const LARGEST_REPORT_MB = 100;

/** The panel's state and what the user can do with it. It touches no DOM. */
export class Panel {
  readonly navigation = new Navigation();
  readonly preferences: PreferenceStore;
  readonly connection: Connection;

  readonly clock = signal(Date.now());
  readonly notice = signal<{ text: string; failed: boolean } | null>(null);
  /** While a saved report is on show, the audit goes on behind it. */
  readonly saved = signal<{ name: string; report: SavedReport } | null>(null);
  /** The commands that the worker has not answered yet. */
  readonly pending = signal<AuditCommand['type'][]>([]);
  private readonly withdrawn = signal(new Set<string>());

  readonly acceptances = computed(() => acceptancesOf(this.preferences.current.value));

  /** The running audit, unless a saved report hides it. */
  readonly live = computed(() =>
    this.connection.running && !this.saved.value ? this.connection.state.value : null,
  );

  /** A script's audit is the script's: the panel neither configures nor ends it. */
  private readonly ownAuditId = computed(() => {
    const state = this.connection.state.value;
    return this.connection.phase.value === 'live' && state?.client === 'panel' ? state.auditId : null;
  });

  readonly scope = computed((): ReportScope | null => {
    const source = this.saved.value?.report ?? this.connection.state.value?.report;
    if (!source) return null;
    return {
      ...indexReport(applyAcceptances(source, this.acceptances.value, this.withdrawn.value)),
      now: this.saved.value ? { value: source.generatedAt } : this.clock,
      show: (subject, id) => this.show(subject, id),
      openFrame: (frame) => void this.openFrame(frame),
    };
  });

  constructor(readonly host: Host) {
    this.preferences = new PreferenceStore(host.storage);
    this.connection = new Connection(host, () => toSettings(this.preferences.current.value));
  }

  async open(): Promise<void> {
    await this.preferences.load();
    // Also on joining: the settings may have changed in another tab while DevTools was closed.
    effect(() => {
      const settings = toSettings(this.preferences.current.value);
      if (this.ownAuditId.value === null) return;
      untracked(() => void this.send({ type: 'configure', settings }, 'apply the settings'));
    });
    await this.connection.start();
  }

  async restart(): Promise<void> {
    this.navigation.reset();
    await this.connection.start();
  }

  say(text: string): void {
    this.notice.value = { text, failed: false };
  }

  /** Runs a task and, if it fails, tells the user "Could not <purpose>" and why. */
  async attempt(purpose: string, task: () => void | Promise<void>): Promise<boolean> {
    try {
      await task();
      return true;
    } catch (error) {
      this.notice.value = { text: `Could not ${purpose}: ${messageOf(error)}`, failed: true };
      return false;
    }
  }

  async send(command: AuditCommand, purpose: string): Promise<boolean> {
    this.pending.value = [...this.pending.value, command.type];
    const done = await this.attempt(purpose, () => this.connection.command(command));
    this.pending.value = this.pending.value.toSpliced(this.pending.value.indexOf(command.type), 1);
    return done;
  }

  async markLogout(): Promise<void> {
    this.say('Logout marked. Checking in a moment whether any token is left…');
    if (!(await this.send({ type: 'mark-logout' }, 'check the logout'))) return;
    const item = this.connection.state.value?.report.checklist.find(({ id }) => id === 'clean-logout');
    this.say(`Logout checked. ${item?.detail ?? ''}`);
  }

  /** `namedOrigin` is the remote origin that the user has just typed to allow it. */
  async runActiveChecks(namedOrigin?: string): Promise<void> {
    if (namedOrigin !== undefined) {
      const allowed = await this.changeSettings(({ activeOrigins }) => ({
        activeOrigins: [...new Set([...activeOrigins, namedOrigin])],
      }));
      const settings = toSettings(this.preferences.current.value);
      if (!allowed || !(await this.send({ type: 'configure', settings }, 'allow the origin'))) return;
      // The checks can go to several origins, and each needs its own consent.
      const plan = this.connection.state.value?.activePlan;
      if (plan && !plan.allowed && plan.origin !== namedOrigin) {
        this.navigation.dialog.value = { kind: 'active-checks' };
        return;
      }
    }
    this.navigation.view.value = 'checklist';
    if (await this.send({ type: 'run-active-checks' }, 'run the active checks')) {
      this.say('The active checks have ended. Their results are in the checklist.');
    }
  }

  changeSettings(change: (settings: PanelSettings) => Partial<PanelSettings>): Promise<boolean> {
    return this.attempt('save the settings', () =>
      this.preferences.update((old) => ({ ...old, settings: { ...old.settings, ...change(old.settings) } })),
    );
  }

  markNotTokens(names: string[]): Promise<boolean> {
    return this.correct((old) => withNotTokens(old, names), 'No longer followed.');
  }

  nameToken(name: string, kind?: TokenKind): Promise<boolean> {
    return this.correct(
      (old) => withTokenName(old, name, kind),
      `Following ${name}. If it does not appear, log in again.`,
    );
  }

  accept({ id, rule, origin, location }: Finding, reason: string): Promise<boolean> {
    return this.attempt('accept the finding', async () => {
      await this.preferences.update((old) => withAcceptance(old, { id, rule, origin, location, reason }));
      this.say('Accepted. Export the baseline to accept it in CI too.');
    });
  }

  withdraw(id: string): Promise<boolean> {
    return this.attempt('withdraw the acceptance', async () => {
      await this.preferences.update((old) => withoutAcceptance(old, id));
      this.withdrawn.value = new Set(this.withdrawn.value).add(id);
      this.say('The finding is no longer accepted.');
    });
  }

  /** Asks for a last sweep, so that an export holds what a script's report would. */
  offerExport(): void {
    this.navigation.dialog.value = { kind: 'export' };
    if (this.live.value?.paused === false) void this.send({ type: 'report' }, 'bring the report up to date');
  }

  openSaved(file: File): Promise<boolean> {
    return this.attempt(`open ${file.name}`, async () => {
      if (file.size > LARGEST_REPORT_MB * MEGABYTE) throw new Error(`it is over ${LARGEST_REPORT_MB} MB`);
      this.showSaved({ name: file.name, report: readSavedReport(new Uint8Array(await file.arrayBuffer())) });
    });
  }

  showSaved(saved: { name: string; report: SavedReport } | null): void {
    batch(() => {
      this.saved.value = saved;
      this.notice.value = null;
      this.navigation.reset();
    });
  }

  /** The settings reach only the panel's own audit, so `outcome` is not true of any other report on show. */
  private async correct(
    change: (old: PanelSettings) => Partial<PanelSettings>,
    outcome: string,
  ): Promise<boolean> {
    if (!(await this.changeSettings(change))) return false;
    const news =
      this.live.value?.client === 'panel'
        ? outcome
        : 'Saved for your next audit; this report stays as it is.';
    this.say(`${news} Export the config to do the same in CI.`);
    return true;
  }

  private show(subject: Subject, id: string): void {
    if (subject === 'token') return this.navigation.jumpTo('tokens', id);
    this.navigation.jumpTo('findings', id, this.scope.value?.findings.get(id)?.reason !== undefined);
  }

  private openFrame(frame: StackFrame): Promise<boolean> {
    return this.attempt(`open ${fullPosition(frame)}`, async () => {
      for (const position of positionsOf(frame)) if (await this.host.openSource(position)) return;
      throw new Error('Sources does not have that file. Load the page that uses it, then try again.');
    });
  }
}

export const PanelContext = createContext<Panel | null>(null);

export function usePanel(): Panel {
  const panel = useContext(PanelContext);
  if (!panel) throw new Error('usePanel needs a PanelContext above it');
  return panel;
}
