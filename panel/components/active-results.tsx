import type { VNode } from 'preact';
import { activeChecksOf } from '../../src/core/formats/outcome.js';
import { printable } from '../../src/core/formats/wording.js';
import type { SavedReport } from '../../src/core/schema/report.js';
import { Checklist } from './checklist.js';
import { Code, Table } from './primitives.js';
import { useReport } from './report-context.js';

export function ActiveResults({ results }: { results: NonNullable<SavedReport['activeChecks']> }): VNode {
  const { report } = useReport();
  const endpoints = new Set(results.requests.map(({ method, url }) => `${method} ${url}`));
  const [onlyEndpoint] = endpoints.size === 1 ? endpoints : [];
  return (
    <>
      <Checklist checks={activeChecksOf(report)} />
      <details class="card requests">
        <summary class="card-head">
          Requests sent: {results.requests.length} (at most {results.budget} per run)
        </summary>
        {onlyEndpoint && (
          <p class="card-body">
            <span>
              Each was <Code text={onlyEndpoint} />
            </span>
          </p>
        )}
        <Table columns={['Request', 'Sent with', 'Status']}>
          {results.requests.map(({ purpose, method, url, token, origin, status }) => (
            <tr>
              <td>
                <p>{printable(purpose)}</p>
                {!onlyEndpoint && <Code text={`${method} ${url}`} />}
                {origin !== null && <p class="muted">Origin: {printable(origin)}</p>}
              </td>
              <td>{printable(token)}</td>
              <td class="tight">{status ?? 'None'}</td>
            </tr>
          ))}
        </Table>
      </details>
    </>
  );
}
