import type { VNode } from 'preact';
import { missingLogin } from '../../src/core/formats/outcome.js';
import type { Severity } from '../../src/core/schema/terms.js';
import type { ListedFinding } from '../model/report-index.js';
import { SEVERITY_NAMES } from '../model/wording.js';
import { Icon, type IconName } from './icon.js';
import { useReport } from './report-context.js';

export type Tone = Severity | 'pass';

interface BadgeProps {
  tone: Tone;
  icon: IconName;
  label: string;
}

/** A shape and a word as well as a colour, so that colour never stands alone. */
function Badge({ tone, icon, label }: BadgeProps): VNode {
  return (
    <span class={`badge tone-${tone}`}>
      <Icon name={icon} />
      {label}
    </span>
  );
}

export function toneOf(finding: ListedFinding): Tone {
  return finding.reason === undefined ? finding.severity : 'info';
}

export function SeverityBadge({ severity }: { severity: Severity }): VNode {
  return <Badge tone={severity} icon={severity} label={SEVERITY_NAMES[severity]} />;
}

export function FindingBadge({ finding }: { finding: ListedFinding }): VNode {
  if (finding.reason === undefined) return <SeverityBadge severity={finding.severity} />;
  return <Badge tone="info" icon="check" label="Accepted" />;
}

export const STATUSES = {
  pass: { tone: 'pass', icon: 'pass', label: 'Pass' },
  warn: { tone: 'medium', icon: 'medium', label: 'Weak' },
  fail: { tone: 'high', icon: 'fail', label: 'Fail' },
  passed: { tone: 'pass', icon: 'pass', label: 'Passed' },
  failed: { tone: 'high', icon: 'fail', label: 'Failed' },
  'not-exercised': { tone: 'info', icon: 'open', label: 'Not tested' },
  'not-applicable': { tone: 'info', icon: 'clear', label: 'Does not apply' },
  inconclusive: { tone: 'info', icon: 'open', label: 'Inconclusive' },
  watched: { tone: 'pass', icon: 'pass', label: 'Watched' },
  partial: { tone: 'medium', icon: 'medium', label: 'Partly watched' },
  unwatched: { tone: 'high', icon: 'fail', label: 'Not watched' },
} satisfies Record<string, BadgeProps>;

export type Status = keyof typeof STATUSES;

/** Nothing is green in a report without a login. */
export function useTone(): (status: Status) => Tone {
  const isUnchecked = missingLogin(useReport().report) !== undefined;
  return (status) => (isUnchecked && STATUSES[status].tone === 'pass' ? 'info' : STATUSES[status].tone);
}

export function StatusBadge({ status }: { status: Status }): VNode {
  return <Badge {...STATUSES[status]} tone={useTone()(status)} />;
}
