import type { VNode } from 'preact';
import { checklistOf } from '../../src/core/formats/outcome.js';
import { ActiveResults } from '../components/active-results.js';
import { Checklist, ChecklistScore, PagePolicies } from '../components/checklist.js';
import { useReport } from '../components/report-context.js';
import { SessionButtons } from '../shell/toolbar.js';
import { Page } from './card-views.js';

export function ChecklistView(): VNode {
  const { report } = useReport();
  const { activeChecks, policies } = report;
  const checks = checklistOf(report);
  return (
    <Page>
      <div class="checklist-head">
        <ChecklistScore checks={checks} />
        <div class="actions">
          <SessionButtons look="outlined" />
        </div>
      </div>
      <section class="section">
        <h2>How safe the session is</h2>
        <Checklist checks={checks} />
      </section>
      <section class="section">
        <h2>Active checks</h2>
        {activeChecks ? (
          <ActiveResults results={activeChecks} />
        ) : (
          <p class="muted">
            Not run. They ask your server whether a leaked value opens the account, and whether logout closes
            it. That can end the session, so they run only when you ask.
          </p>
        )}
      </section>
      <section class="section">
        <h2>Page policies</h2>
        <PagePolicies policies={policies} />
      </section>
    </Page>
  );
}
