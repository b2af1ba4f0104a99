import type { VNode } from 'preact';
import { printable } from '../../src/core/formats/wording.js';
import { LANES, type Lane, type TrailStep } from '../../src/core/schema/report.js';
import { withoutScheme } from '../model/urls.js';
import { elapsed } from '../model/time.js';
import type { TrailRow } from '../model/trail-rows.js';
import { capitalised, LANE_NAMES } from '../model/wording.js';
import { FindingBadge, toneOf } from './badges.js';
import { Icon, type IconName } from './icon.js';
import { Reference } from './links.js';
import { useReport } from './report-context.js';
import { formatOf } from './token-details.js';

const ACTION_ICONS: Partial<Record<TrailStep['action'], IconName>> = {
  issued: 'key',
  read: 'eye',
  broadcast: 'broadcast',
  posted: 'send',
  sent: 'send',
  rotated: 'rotate',
  removed: 'remove',
  logout: 'logout',
};

/** For the eye only: each step names its own lane for screen readers. */
export function LaneHeadings({ caption }: { caption?: string }): VNode {
  return (
    <div class="lane-headings" aria-hidden="true">
      <div class="lanes">
        {LANES.map((lane) => (
          <span class="lane-heading">
            <Icon name={lane} />
            <span>{LANE_NAMES[lane]}</span>
          </span>
        ))}
      </div>
      {caption && <span class="lane-caption">{printable(capitalised(caption))}</span>}
    </div>
  );
}

export function TrailHead({ token, chain }: Pick<TrailRow, 'token' | 'chain'>): VNode {
  const [, successor] = chain;
  const notes = [
    formatOf(token),
    token.issuer !== null && `from ${withoutScheme(token.issuer)}`,
    successor && `replaced by ${successor.label}${chain.length > 2 ? ` and ${chain.length - 2} more` : ''}`,
  ];
  return (
    <div class="trail-head">
      <Icon name="key" />
      <b>{printable(capitalised(token.label))}</b>
      <span class="muted">{printable(notes.filter(Boolean).join(' · '))}</span>
    </div>
  );
}

/** In a picture one unit wide for each lane. */
const middleOf = (lane: Lane): number => LANES.indexOf(lane) + 0.5;

/** Curves that run from the middle of the row above to the middle of the row below; the row clips them. */
function linePath(lane: Lane, from?: Lane, to?: Lane): string {
  const x = middleOf(lane);
  const curve = (other: Lane | undefined, edge: number, end: number): string =>
    other ? `M${x} 1C${x} ${edge} ${middleOf(other)} ${edge} ${middleOf(other)} ${end}` : '';
  return curve(from, 0, -1) + curve(to, 2, 3);
}

interface StepProps {
  step: TrailStep;
  row: TrailRow;
  from?: Lane;
  to?: Lane;
}

export function Step({ step, row: { token, chain, finding }, from, to }: StepProps): VNode {
  const { report, show } = useReport();
  const text = printable(step.text);
  return (
    <div class="step">
      <div class="lanes">
        <svg
          class="step-line"
          viewBox={`0 0 ${LANES.length} 2`}
          preserveAspectRatio="none"
          aria-hidden="true"
        >
          <path d={linePath(step.lane, from, to)} />
        </svg>
        <span class={`node in-${step.lane} ${finding ? `leak tone-${toneOf(finding)}` : ''}`}>
          <Icon name={ACTION_ICONS[step.action] ?? step.lane} />
          <span class="unseen">{LANE_NAMES[step.lane]}: </span>
        </span>
      </div>
      <span class="step-text" title={text}>
        {/* In the panel the whole row is the control. */}
        {finding && !show ? (
          <Reference subject="finding" id={finding.id}>
            {text}
          </Reference>
        ) : (
          text
        )}
        {step.count > 1 && <span class="muted"> ×{step.count.toLocaleString('en')}</span>}
        {chain.length > 1 && <span class="muted"> · {printable(token.label)}</span>}
      </span>
      <span class="step-notes">
        {finding && <FindingBadge finding={finding} />}
        <span class="step-time">{elapsed(step.time, report.startedAt)}</span>
      </span>
    </div>
  );
}
