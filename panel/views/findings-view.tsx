import type { VNode } from 'preact';
import { isAboutSetCookie } from '../../src/core/fixes/cookies.js';
import { printable } from '../../src/core/formats/wording.js';
import { KIND_NOUNS, SEVERITIES, type Severity } from '../../src/core/schema/terms.js';
import { FindingBadge } from '../components/badges.js';
import { Presence, Verified } from '../components/evidence.js';
import { Icon } from '../components/icon.js';
import { useReport } from '../components/report-context.js';
import { Chip, Choice, FilterBar } from '../controls/filter-bar.js';
import { Split } from '../controls/split.js';
import { VirtualList } from '../controls/virtual-list.js';
import { countOf, type ListedFinding } from '../model/report-index.js';
import { findingText, matcher } from '../model/search.js';
import { shortPosition } from '../model/stack.js';
import { SEVERITY_NAMES, SURFACE_NAMES } from '../model/wording.js';
import { usePanel } from '../state/panel.js';
import { NoFindings, NoMatch } from './empty-state.js';
import { FindingPane } from './panes.js';

function FindingRow({ finding }: { finding: ListedFinding }): VNode {
  const { title, location, surface, tokenKinds, confidence, count, frame } = finding;
  const isServers = isAboutSetCookie(finding, useReport().report.cookies);
  const notes = [
    tokenKinds.map((kind) => KIND_NOUNS[kind].replace(/ token$/, '')).join(', '),
    confidence === 'likely' && 'likely',
    count > 1 && `×${count}`,
  ];
  return (
    <div class="row finding-row">
      <FindingBadge finding={finding} />
      <b>{printable(title)}</b>
      <span class="row-note">
        <Presence present={finding.present} /> {notes.filter(Boolean).join(' · ')}
      </span>
      <span class="row-place muted">
        <Verified when={finding.verified} />
        {SURFACE_NAMES[surface]} · <span class="mono">{printable(location)}</span>
      </span>
      <span class="row-note mono">{frame && !isServers && printable(shortPosition(frame))}</span>
    </div>
  );
}

function FindingFilters({ listed }: { listed: ListedFinding[] }): VNode {
  const { report } = useReport();
  const list = usePanel().navigation.findings;
  const { severities, surface, accepted } = list.filters.value;
  const toggle = (severity: Severity): void =>
    list.filter({
      severities: severities.includes(severity)
        ? severities.filter((other) => other !== severity)
        : [...severities, severity],
    });
  return (
    <FilterBar list={list} label="Filter the findings">
      <Choice
        label="Place"
        value={surface}
        unset="All places"
        names={SURFACE_NAMES}
        onChange={(surface) => list.filter({ surface })}
      />
      <div class="chips" role="group" aria-label="Show only">
        {SEVERITIES.filter((severity) => countOf(listed, severity) > 0 || severities.includes(severity)).map(
          (severity) => (
            <Chip key={severity} pressed={severities.includes(severity)} onClick={() => toggle(severity)}>
              <span class={`toned tone-${severity}`}>
                <Icon name={severity} />
              </span>
              {SEVERITY_NAMES[severity]} <b>{countOf(listed, severity)}</b>
            </Chip>
          ),
        )}
        {(accepted || report.accepted.length > 0) && (
          <Chip pressed={accepted} onClick={() => list.filter({ accepted: !accepted })}>
            <Icon name="check" />
            Accepted <b>{report.accepted.length}</b>
          </Chip>
        )}
      </div>
    </FilterBar>
  );
}

export function FindingsView(): VNode {
  const { report, findings } = useReport();
  const list = usePanel().navigation.findings;
  if (findings.size === 0) return <NoFindings />;

  const { query, severities, surface, accepted } = list.filters.value;
  const listed: ListedFinding[] = accepted ? report.accepted : report.findings;
  const shown = listed
    .filter((finding) => severities.length === 0 || severities.includes(finding.severity))
    .filter((finding) => !surface || finding.surface === surface)
    .filter(matcher(query, findingText));
  // Looked up among all, so that the details stay open when their finding is accepted or filtered out.
  const selected = findings.get(list.selected.value ?? '');

  return (
    <>
      <FindingFilters listed={listed} />
      <Split
        details={selected && ((close) => <FindingPane finding={selected} close={close} />)}
        onClose={() => (list.selected.value = null)}
      >
        {shown.length > 0 ? (
          <VirtualList
            label={accepted ? 'Accepted findings' : 'Findings'}
            items={shown}
            rowHeight={46}
            keyOf={(finding) => finding.id}
            selected={shown.findIndex((finding) => finding === selected)}
            onSelect={(finding) => (list.selected.value = finding.id)}
            renderRow={(finding) => <FindingRow finding={finding} />}
          />
        ) : listed.length === 0 && !accepted ? (
          <NoFindings />
        ) : (
          <NoMatch list={list} />
        )}
      </Split>
    </>
  );
}
