import type { VNode } from 'preact';
import { useEffect, useLayoutEffect } from 'preact/hooks';
import { countFindings, printable } from '../../src/core/formats/wording.js';
import { ReportContext } from '../components/report-context.js';
import { SessionSummary } from '../components/session-summary.js';
import { Button } from '../controls/button.js';
import { consume } from '../controls/keys.js';
import { AcceptDialog } from '../dialogs/accept-dialog.js';
import { ActiveChecksDialog } from '../dialogs/active-checks-dialog.js';
import { ExportDialog } from '../dialogs/export-dialog.js';
import { NameTokenDialog, NotATokenDialog } from '../dialogs/token-dialogs.js';
import type { ViewName } from '../state/navigation.js';
import { usePanel } from '../state/panel.js';
import { CookiesView, WorkersView } from '../views/card-views.js';
import { ChecklistView } from '../views/checklist-view.js';
import { EmptyState } from '../views/empty-state.js';
import { FindingsView } from '../views/findings-view.js';
import { FixesView } from '../views/fixes-view.js';
import { SettingsView } from '../views/settings-view.js';
import { TokensView } from '../views/tokens-view.js';
import { TrailView } from '../views/trail-view.js';
import { Banners, ORPHANED } from './banners.js';
import { CoverageStrip } from './coverage-strip.js';
import { Notice } from './notice.js';
import { Toolbar } from './toolbar.js';
import { VIEW_TITLES, ViewTabs } from './view-tabs.js';

const VIEWS: Record<ViewName, () => VNode> = {
  fixes: FixesView,
  findings: FindingsView,
  trail: TrailView,
  tokens: TokensView,
  checklist: ChecklistView,
  cookies: CookiesView,
  workers: WorkersView,
  settings: SettingsView,
};

function NoAudit(): VNode {
  const panel = usePanel();
  const { phase, problem } = panel.connection;
  if (phase.value === 'starting') {
    return (
      <EmptyState icon="trail" title="Starting the audit…">
        <p>Reading what this page has stored.</p>
      </EmptyState>
    );
  }
  return (
    <EmptyState icon="medium" title="This page cannot be watched">
      {phase.value === 'orphaned' ? (
        <p>{ORPHANED}</p>
      ) : (
        <>
          <p>{printable(problem.value)}</p>
          <p>Open your app in this tab, and the audit starts by itself.</p>
          <Button label="Try again" onClick={() => void panel.restart()} />
        </>
      )}
    </EmptyState>
  );
}

function OpenDialog(): VNode | null {
  const dialog = usePanel().navigation.dialog.value;
  if (!dialog) return null;
  if (dialog.kind === 'accept') return <AcceptDialog finding={dialog.finding} />;
  if (dialog.kind === 'not-a-token') return <NotATokenDialog token={dialog.token} />;
  if (dialog.kind === 'name-token') return <NameTokenDialog />;
  return dialog.kind === 'export' ? <ExportDialog /> : <ActiveChecksDialog />;
}

function focusFilter(event: KeyboardEvent): void {
  const isTyping = event.target instanceof Element && event.target.matches('input, textarea, select');
  const isShortcut = event.key === '/' ? !isTyping : event.key === 'f' && (event.ctrlKey || event.metaKey);
  const filter = document.querySelector<HTMLInputElement>('input[type=search]');
  if (!isShortcut || !filter || document.querySelector('dialog')) return;
  consume(event);
  filter.focus();
  filter.select();
}

export function App(): VNode {
  const { navigation, scope } = usePanel();
  const view = navigation.view.value;
  const report = scope.value?.report;
  const View = report || view === 'settings' ? VIEWS[view] : NoAudit;

  useEffect(() => {
    addEventListener('keydown', focusFilter, true);
    return () => removeEventListener('keydown', focusFilter, true);
  }, []);

  // The link that was followed is gone, and the focus would fall back to the top of the panel.
  const jumps = navigation.jumps.value;
  useLayoutEffect(() => document.querySelector<HTMLElement>('.list')?.focus(), [jumps]);

  return (
    <ReportContext.Provider value={scope.value}>
      <header>
        <h1 class="unseen">TokenTrail</h1>
        <Toolbar />
        <ViewTabs />
        <Banners />
        {report && <SessionSummary />}
      </header>
      <main>
        <div id="view" role="tabpanel" aria-labelledby={`tab-${view}`}>
          <h2 class="unseen">{VIEW_TITLES[view]}</h2>
          <View />
        </div>
        <Notice />
        <OpenDialog />
      </main>
      {report && (
        <footer>
          <CoverageStrip coverage={report.coverage} />
          <p class="unseen" role="status">
            {countFindings(report.findings)}
          </p>
        </footer>
      )}
    </ReportContext.Provider>
  );
}
