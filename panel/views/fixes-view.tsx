import type { VNode } from 'preact';
import { countFixes, type ShownFix } from '../../src/core/formats/shown-fix.js';
import { plural, printable } from '../../src/core/formats/wording.js';
import type { Finding } from '../../src/core/schema/report.js';
import { SeverityBadge } from '../components/badges.js';
import { Verified } from '../components/evidence.js';
import { useReport } from '../components/report-context.js';
import { FilterBar } from '../controls/filter-bar.js';
import { Split } from '../controls/split.js';
import { VirtualList } from '../controls/virtual-list.js';
import { filterFixes } from '../model/search.js';
import { SURFACE_NAMES } from '../model/wording.js';
import { usePanel } from '../state/panel.js';
import { NoFindings, NoMatch } from './empty-state.js';
import { FixPane } from './panes.js';

/** Matches no fix, unlike null, which stands for the first one. */
const CLOSED = '';

function FixRow({ fix, place }: { fix: ShownFix; place: Finding }): VNode {
  return (
    <div class="row fix-row">
      <SeverityBadge severity={fix.severity} />
      <b>{printable(fix.title)}</b>
      <span class="row-place muted">
        <Verified when={fix.findings.some(({ verified }) => verified)} />
        {SURFACE_NAMES[place.surface]} · <span class="mono">{printable(place.location)}</span>
      </span>
      <span class="row-note">{fix.findings.length > 1 && plural(fix.findings.length, 'finding')}</span>
    </div>
  );
}

export function FixesView(): VNode {
  const { fixes } = useReport();
  const list = usePanel().navigation.fixes;
  if (fixes.length === 0) return <NoFindings />;

  const shown = filterFixes(fixes, list.filters.value.query);
  const picked = list.selected.value;
  // A fix takes the id of its leading finding, which can change while the audit runs.
  const position =
    picked === CLOSED
      ? -1
      : Math.max(
          0,
          shown.findIndex(({ fix }) => fix.findingIds.includes(picked ?? '')),
        );
  const selected = shown[position]?.fix;

  return (
    <>
      <FilterBar list={list} label="Filter the fixes">
        <b class="filter-note">{countFixes(fixes)}</b>
      </FilterBar>
      <Split
        details={selected && ((close) => <FixPane fix={selected} close={close} />)}
        onClose={() => (list.selected.value = CLOSED)}
      >
        {shown.length === 0 ? (
          <NoMatch list={list} />
        ) : (
          <VirtualList
            label="Fixes"
            items={shown}
            rowHeight={46}
            keyOf={({ fix }) => fix.id}
            selected={position}
            onSelect={({ fix }) => (list.selected.value = fix.lead.id)}
            renderRow={(row) => <FixRow {...row} />}
          />
        )}
      </Split>
    </>
  );
}
