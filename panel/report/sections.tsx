import type { VNode } from 'preact';
import { checklistOf, missingLogin, whyUnchecked } from '../../src/core/formats/outcome.js';
import { countFixes, type ShownFix } from '../../src/core/formats/shown-fix.js';
import { countFindings, plural, printable } from '../../src/core/formats/wording.js';
import type { SavedReport } from '../../src/core/schema/report.js';
import { isAtLeast } from '../../src/core/schema/terms.js';
import { FindingBadge, SeverityBadge } from '../components/badges.js';
import { ChecklistScore } from '../components/checklist.js';
import { coverageSummary, gapsIn } from '../components/coverage-table.js';
import { Verified } from '../components/evidence.js';
import { FindingDetails } from '../components/finding-details.js';
import { FixDetails } from '../components/fix-details.js';
import { anchorOf } from '../components/links.js';
import { Code } from '../components/primitives.js';
import { useReport } from '../components/report-context.js';
import { SessionSummary } from '../components/session-summary.js';
import { TokenDetails } from '../components/token-details.js';
import { LaneHeadings, Step, TrailHead } from '../components/trail.js';
import type { ListedFinding, ReportIndex } from '../model/report-index.js';
import { neighbourLanes, trailsOf } from '../model/trail-rows.js';

/** Beyond this many, trails start folded so that the page stays quick to scan. */
const OPEN_TRAILS = 4;
const LONGEST_OPEN_TRAIL = 30;

/** The first fixes are open, so that the first screen says what to change. */
const OPEN_FIXES = 3;

function headline({ report, fixes }: ReportIndex): string {
  const missing = missingLogin(report);
  if (report.errors.length > 0) return 'This run cannot be trusted';
  if (missing) return `Not checked: ${whyUnchecked(missing)}`;
  if (fixes.length > 0) return countFixes(fixes);
  return gapsIn(report.coverage).length > 0 ? 'Nothing to fix in what was watched' : 'Nothing to fix';
}

export function Overview(): VNode {
  const scope = useReport();
  const { report } = scope;
  const counts = [
    report.findings.length > 0 && countFindings(report.findings),
    `${plural(report.tokens.length, 'token')} followed`,
    coverageSummary(report.coverage),
  ];
  return (
    <div class="card overview">
      <div>
        <p class="headline">{headline(scope)}</p>
        {report.errors.map((error) => (
          <p class="callout tone-high">{printable(error)}</p>
        ))}
        <SessionSummary />
        <p class="muted">{counts.filter(Boolean).join(' · ')}</p>
      </div>
      {report.checklist.length > 0 && <ChecklistScore checks={checklistOf(report)} />}
    </div>
  );
}

export function FixList({ fixes }: { fixes: ShownFix[] }): VNode {
  return (
    <div class="card">
      {fixes.map((fix, position) => (
        <details
          class="entry"
          open={position === 0 || (position < OPEN_FIXES && isAtLeast(fix.severity, 'medium'))}
        >
          <summary>
            <SeverityBadge severity={fix.severity} />
            <h3>{printable(fix.title)}</h3>
            <Verified when={fix.findings.some(({ verified }) => verified)} />
          </summary>
          <div class="entry-body">
            <FixDetails fix={fix} />
          </div>
        </details>
      ))}
    </div>
  );
}

/** The anchor is on the body, as browsers unfold the `details` around a link's target. */
export function FindingList({ findings, unfolded }: { findings: ListedFinding[]; unfolded: boolean }): VNode {
  return (
    <details class="card entry" open={unfolded}>
      <summary>{countFindings(findings)}</summary>
      {findings.map((finding) => (
        <details class="entry">
          <summary>
            <FindingBadge finding={finding} />
            <h3>{printable(finding.title)}</h3>
            <Code text={finding.location} />
            <Verified when={finding.verified} />
          </summary>
          <div class="entry-body" id={anchorOf('finding', finding.id)}>
            <FindingDetails finding={finding} />
          </div>
        </details>
      ))}
    </details>
  );
}

export function Trails(): VNode {
  return (
    <div class="card">
      {trailsOf(useReport()).map(({ head: { token, chain }, steps }, order) => (
        <details class="entry" open={order < OPEN_TRAILS && steps.length <= LONGEST_OPEN_TRAIL}>
          <summary>
            <h3 class="unseen">Trail of {printable(token.label)}</h3>
            <TrailHead token={token} chain={chain} />
          </summary>
          <div class="trail">
            <LaneHeadings />
            <ol class="plain-list">
              {steps.map(
                (row, position) =>
                  row.step && (
                    <li>
                      <Step step={row.step} row={row} {...neighbourLanes(steps, position)} />
                    </li>
                  ),
              )}
            </ol>
            {chain.map((member) => (
              <details class="entry-body about">
                <summary>About {printable(member.label)}</summary>
                <div id={anchorOf('token', member.id)}>
                  <TokenDetails token={member} />
                </div>
              </details>
            ))}
          </div>
        </details>
      ))}
    </div>
  );
}

export function StaleBaseline({ entries }: { entries: SavedReport['staleBaseline'] }): VNode {
  return (
    <>
      <p class="muted">These baseline entries matched nothing. Remove those that are fixed.</p>
      <ul class="card card-body plain-list">
        {entries.map(({ rule, origin, location }) => (
          <li>
            {printable(rule)} <Code text={location} /> <span class="muted">{printable(origin)}</span>
          </li>
        ))}
      </ul>
    </>
  );
}
