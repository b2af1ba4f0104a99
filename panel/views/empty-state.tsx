import type { VNode } from 'preact';
import { missingLogin, whyUnchecked } from '../../src/core/formats/outcome.js';
import { plural } from '../../src/core/formats/wording.js';
import { gapsIn } from '../components/coverage-table.js';
import { Icon, type IconName } from '../components/icon.js';
import type { Children } from '../components/primitives.js';
import { useReport } from '../components/report-context.js';
import { Button } from '../controls/button.js';
import { usePanel } from '../state/panel.js';

export function EmptyState({ icon, title, children }: Children & { icon: IconName; title: string }): VNode {
  return (
    <div class="empty" tabIndex={0}>
      <div>
        <span class="empty-icon">
          <Icon name={icon} />
        </span>
        <h2>{title}</h2>
        {children}
      </div>
    </div>
  );
}

export function NoMatch({ list }: { list: { clearFilters(): void } }): VNode {
  return (
    <EmptyState icon="filter" title="Nothing matches">
      <Button label="Clear the filters" onClick={() => list.clearFilters()} />
    </EmptyState>
  );
}

export function NoTokens(): VNode {
  return (
    <EmptyState icon="trail" title="No token seen yet">
      <p>Log in to the app. Each token appears here as it is issued, with every place that it goes.</p>
    </EmptyState>
  );
}

export function NoFindings(): VNode {
  const { report } = useReport();
  const state = usePanel().live.value;
  const missing = missingLogin(report);
  if (missing?.status === 'none' && state && !state.paused) {
    return (
      <EmptyState icon="trail" title="Waiting for a login">
        <ol>
          <li>Log in to the app in this tab.</li>
          <li>Use it for a moment, and reload it once.</li>
          <li>Log out.</li>
        </ol>
        <p>Each leak appears here as it happens.</p>
      </EmptyState>
    );
  }
  if (missing || report.errors.length > 0) {
    return (
      <EmptyState
        icon="medium"
        title={missing ? `Not checked: ${whyUnchecked(missing)}` : 'The audit is incomplete'}
      >
        <p>That is not a clean result. The message above says what went wrong.</p>
      </EmptyState>
    );
  }
  const gaps = gapsIn(report.coverage).length;
  return (
    <EmptyState icon="pass" title={state ? 'Nothing to fix so far' : 'Nothing to fix'}>
      <p>
        {plural(report.tokens.length, 'token')} followed.{' '}
        {gaps > 0 && 'A leak could have been missed in the places marked at the bottom. '}
        The checklist shows what has not been tested.
      </p>
    </EmptyState>
  );
}
