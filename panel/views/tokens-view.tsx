import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { printable } from '../../src/core/formats/wording.js';
import type { Token } from '../../src/core/schema/report.js';
import { FindingBadge } from '../components/badges.js';
import { Verified } from '../components/evidence.js';
import { Icon } from '../components/icon.js';
import { useReport } from '../components/report-context.js';
import { formatOf, TimeLeft } from '../components/token-details.js';
import { FilterBar, KindChoice } from '../controls/filter-bar.js';
import { Split } from '../controls/split.js';
import { VirtualList } from '../controls/virtual-list.js';
import { bySeverity, findingsOf } from '../model/report-index.js';
import { matcher, tokenText } from '../model/search.js';
import { inRotationOrder } from '../model/trail-rows.js';
import { capitalised, SURFACE_NAMES } from '../model/wording.js';
import { usePanel } from '../state/panel.js';
import { NoMatch, NoTokens } from './empty-state.js';
import { TokenPane } from './panes.js';
import { TokenCorrections } from './token-corrections.js';

function TokenRow({ token }: { token: Token }): VNode {
  const open = findingsOf(useReport(), token).filter(({ reason }) => reason === undefined);
  const [worst] = open.sort(bySeverity);
  const surfaces = new Set(token.places.map(({ surface }) => SURFACE_NAMES[surface]));
  return (
    <div class="row">
      <Icon name={token.successor === undefined ? 'key' : 'rotate'} />
      <b>{printable(capitalised(token.label))}</b>
      <span class="row-note">{worst && <FindingBadge finding={worst} />}</span>
      <span class="row-place muted">
        <Verified when={token.verified} tone="info" />
        {formatOf(token)} · {surfaces.size > 0 ? [...surfaces].join(', ') : 'not stored'}
      </span>
      <span class="row-note">{token.successor === undefined ? <TimeLeft token={token} /> : 'Replaced'}</span>
    </div>
  );
}

function TokenList(): VNode {
  const scope = useReport();
  const list = usePanel().navigation.tokens;
  const tokens = useMemo(() => inRotationOrder(scope), [scope]);
  if (tokens.length === 0) return <NoTokens />;

  const { query, kind } = list.filters.value;
  const shown = tokens.filter((token) => !kind || token.kind === kind).filter(matcher(query, tokenText));
  const selected = scope.tokens.get(list.selected.value ?? '');

  return (
    <>
      <FilterBar list={list} label="Filter the tokens">
        <KindChoice list={list} />
      </FilterBar>
      <Split
        details={selected && ((close) => <TokenPane token={selected} close={close} />)}
        onClose={() => (list.selected.value = null)}
      >
        {shown.length === 0 ? (
          <NoMatch list={list} />
        ) : (
          <VirtualList
            label="Tokens"
            items={shown}
            rowHeight={46}
            keyOf={(token) => token.id}
            selected={shown.findIndex((token) => token === selected)}
            onSelect={(token) => (list.selected.value = token.id)}
            renderRow={(token) => <TokenRow token={token} />}
          />
        )}
      </Split>
    </>
  );
}

export function TokensView(): VNode {
  return (
    <>
      <TokenList />
      <TokenCorrections />
    </>
  );
}
