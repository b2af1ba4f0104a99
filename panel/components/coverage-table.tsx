import type { VNode } from 'preact';
import { printable } from '../../src/core/formats/wording.js';
import type { Coverage } from '../../src/core/schema/report.js';
import { SURFACE_NAMES } from '../model/wording.js';
import { StatusBadge } from './badges.js';
import { Table } from './primitives.js';

const GAPS_FIRST = ['unwatched', 'partial', 'watched'];

export function gapsFirst(coverage: Coverage[]): Coverage[] {
  return coverage.toSorted((a, b) => GAPS_FIRST.indexOf(a.status) - GAPS_FIRST.indexOf(b.status));
}

export function gapsIn(coverage: Coverage[]): Coverage[] {
  return coverage.filter(({ status }) => status !== 'watched');
}

export function coverageSummary(coverage: Coverage[]): string {
  const gaps = gapsIn(coverage).length;
  return gaps === 0
    ? `Looked for leaks in ${coverage.length} places`
    : `Could miss a leak in ${gaps} of ${coverage.length} places`;
}

/** One row for each cause, as one cause often affects many surfaces. */
export function CoverageTable({ coverage }: { coverage: Coverage[] }): VNode {
  const causes = new Map<string, Omit<Coverage, 'surface'> & { names: string[] }>();
  for (const { surface, status, reason } of gapsFirst(coverage)) {
    const key = `${status} ${reason}`;
    causes.set(key, { status, reason, names: [...(causes.get(key)?.names ?? []), SURFACE_NAMES[surface]] });
  }
  return (
    <Table columns={['Status', 'Where TokenTrail looks for tokens']}>
      {[...causes].map(([key, { status, reason, names }]) => (
        <tr key={key}>
          <td class="tight">
            <StatusBadge status={status} />
          </td>
          <td>
            <p>{names.join(', ')}</p>
            {reason && <p class="muted">{printable(reason)}</p>}
          </td>
        </tr>
      ))}
    </Table>
  );
}
