import type { VNode } from 'preact';
import type { Check } from '../../src/core/formats/outcome.js';
import { plural, printable } from '../../src/core/formats/wording.js';
import type { PagePolicy } from '../../src/core/schema/report.js';
import { lookUp } from '../model/report-index.js';
import { StatusBadge, STATUSES } from './badges.js';
import { FindingLinks } from './links.js';
import { Code, Fact, Facts } from './primitives.js';
import { useReport } from './report-context.js';

const OUTCOMES = ['passed', 'failed', 'not-exercised'] as const;

/** One arc for each item that applies. Items that were not tested stay grey: they are not passes. */
export function ChecklistScore({ checks }: { checks: Check[] }): VNode {
  const items = checks.filter(({ result }) => result !== 'not-applicable');
  const groups = OUTCOMES.map((status) => ({
    status,
    items: items.filter(({ result }) => result === status),
  }));
  const unfitting = checks.length - items.length;
  const passed = groups[0]?.items.length;
  return (
    <div class="score">
      <div class="gauge" aria-hidden="true">
        <svg viewBox="0 0 64 64">
          {groups
            .flatMap((group) => group.items)
            .map(({ result }, position) => (
              <circle
                class={`tone-${STATUSES[result].tone}`}
                cx="32"
                cy="32"
                r="28"
                pathLength={items.length}
                stroke-dasharray={`0.86 ${items.length}`}
                stroke-dashoffset={-position - 0.07}
              />
            ))}
        </svg>
        <b>
          {passed}/{items.length}
        </b>
      </div>
      <ul class="plain-list">
        {groups
          .filter(({ items }) => items.length > 0)
          .map(({ status, items }) => (
            <li>
              <b>{items.length}</b> {STATUSES[status].label.toLowerCase()}
            </li>
          ))}
        {unfitting > 0 && (
          <li class="muted">
            <b>{unfitting}</b> {unfitting === 1 ? 'does' : 'do'} not apply
          </li>
        )}
      </ul>
    </div>
  );
}

function Verdict({ result, title, detail, findingIds }: Check): VNode {
  const findings = lookUp(useReport().findings, findingIds);
  return (
    <li class="verdict">
      <div>
        <b>{printable(title)}</b>
        <StatusBadge status={result} />
      </div>
      <p class="muted">{printable(detail)}</p>
      {findings.length > 0 && (
        <details>
          <summary>{plural(findings.length, 'finding')}</summary>
          <FindingLinks findings={findings} />
        </details>
      )}
    </li>
  );
}

export function Checklist({ checks }: { checks: Check[] }): VNode {
  return (
    <ul class="card verdicts">
      {checks.map((check) => (
        <Verdict {...check} />
      ))}
    </ul>
  );
}

function Directives({ policy }: { policy: string }): VNode {
  const directives = policy.split(';').filter((directive) => directive.trim());
  return (
    <ul class="plain-list">
      {directives.map((directive) => (
        <li>
          <Code text={directive.trim()} />
        </li>
      ))}
    </ul>
  );
}

export function PagePolicies({ policies }: { policies: PagePolicy[] }): VNode {
  return (
    <>
      <p class="muted">
        These headers make it harder for an attacker to run a script in your page. They are shown for
        information and do not change the result.
      </p>
      {policies.length === 0 && <p>No page load was seen, so its policies are unknown.</p>}
      {policies.map(({ origin, contentSecurityPolicy, trustedTypes }) => (
        <div class="card" key={origin}>
          <h3 class="card-head">{printable(origin)}</h3>
          <div class="card-body">
            <Facts>
              <Fact name="Content Security Policy">
                {contentSecurityPolicy ? <Directives policy={contentSecurityPolicy} /> : 'None'}
              </Fact>
              <Fact name="Trusted Types">{trustedTypes ? 'Required' : 'Not required'}</Fact>
            </Facts>
          </div>
        </div>
      ))}
    </>
  );
}
