import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { useReport } from '../components/report-context.js';
import { LaneHeadings, Step, TrailHead } from '../components/trail.js';
import { Chip, FilterBar, KindChoice } from '../controls/filter-bar.js';
import { Split } from '../controls/split.js';
import { VirtualList } from '../controls/virtual-list.js';
import { filterTrails } from '../model/search.js';
import { neighbourLanes, trailsOf, type TrailRow } from '../model/trail-rows.js';
import { usePanel } from '../state/panel.js';
import { NoMatch, NoTokens } from './empty-state.js';
import { FindingPane, TokenPane } from './panes.js';

export function TrailView(): VNode {
  const scope = useReport();
  const list = usePanel().navigation.trail;
  const { query, kind, onlyFindings } = list.filters.value;
  const trails = useMemo(() => trailsOf(scope), [scope]);
  const rows = useMemo(() => {
    const ofKind = trails.filter(({ head }) => !kind || head.token.kind === kind);
    return filterTrails(ofKind, query, onlyFindings);
  }, [trails, query, kind, onlyFindings]);
  if (trails.length === 0) return <NoTokens />;

  const selectedKey = list.selected.value;
  const selected = selectedKey === null ? -1 : rows.findIndex(({ key }) => key === selectedKey);
  const row = rows[selected];
  const renderRow = (each: TrailRow, position: number): VNode =>
    each.step ? (
      <Step step={each.step} row={each} {...neighbourLanes(rows, position)} />
    ) : (
      <TrailHead token={each.token} chain={each.chain} />
    );

  return (
    <>
      <FilterBar list={list} label="Filter the steps">
        <KindChoice list={list} />
        <Chip pressed={onlyFindings} onClick={() => list.filter({ onlyFindings: !onlyFindings })}>
          Only findings
        </Chip>
      </FilterBar>
      <Split
        details={
          row &&
          ((close) =>
            row.finding ? (
              <FindingPane finding={row.finding} step={row.step?.text} close={close} />
            ) : (
              <TokenPane token={row.token} step={row.step?.text} close={close} />
            ))
        }
        onClose={() => (list.selected.value = null)}
      >
        {rows.length === 0 ? (
          <NoMatch list={list} />
        ) : (
          <div class="trail">
            <VirtualList
              label="Steps of each token"
              items={rows}
              rowHeight={40}
              keyOf={({ key }) => key}
              selected={selected}
              onSelect={({ key }) => (list.selected.value = key)}
              renderRow={renderRow}
              renderHeader={(top) => <LaneHeadings caption={top?.step && top.token.label} />}
            />
          </div>
        )}
      </Split>
    </>
  );
}
