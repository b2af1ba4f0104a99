import type { VNode } from 'preact';
import type { Coverage } from '../../src/core/schema/report.js';
import { STATUSES, useTone } from '../components/badges.js';
import { coverageSummary, CoverageTable, gapsFirst } from '../components/coverage-table.js';
import { Icon } from '../components/icon.js';
import { SURFACE_NAMES } from '../model/wording.js';

/** Gaps come first, so that a narrow strip cuts off only what is watched. */
export function CoverageStrip({ coverage }: { coverage: Coverage[] }): VNode {
  const toneOf = useTone();
  return (
    <details class="coverage">
      <summary>
        <Icon name="chevron" />
        <b>{coverageSummary(coverage)}</b>
        <span class="surfaces" aria-hidden="true">
          {gapsFirst(coverage).map(({ surface, status }) => (
            <span key={surface} class={`surface tone-${toneOf(status)}`} title={STATUSES[status].label}>
              <Icon name={STATUSES[status].icon} />
              {SURFACE_NAMES[surface]}
            </span>
          ))}
        </span>
      </summary>
      <div class="coverage-body" tabIndex={0}>
        <CoverageTable coverage={coverage} />
      </div>
    </details>
  );
}
