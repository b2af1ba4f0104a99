import type { VNode } from 'preact';
import { setterOf } from '../../src/core/fixes/cookies.js';
import { printable } from '../../src/core/formats/wording.js';
import type { Finding } from '../../src/core/schema/report.js';
import { SURFACE_NAMES } from '../model/wording.js';
import { CallStack } from './call-stack.js';
import { Code, Part } from './primitives.js';
import { useReport } from './report-context.js';

export function Presence({ present }: Pick<Finding, 'present'>): VNode | null {
  if (present === null) return null;
  return <span class={present ? 'tag strong' : 'tag'}>{present ? 'Still there' : 'Gone'}</span>;
}

export function Place({ finding }: { finding: Finding }): VNode {
  return (
    <>
      {SURFACE_NAMES[finding.surface]} <Code text={finding.location} /> <Presence present={finding.present} />
    </>
  );
}

/** Red for a leak. That a token opens the account is no fault in itself. */
type Alarm = { tone?: 'high' | 'info' };

/** Marks a row whose value opened the account in an active check. */
export function Verified({ when, tone = 'high' }: Alarm & { when: boolean | undefined }): VNode | null {
  return when ? <span class={`verified tone-${tone}`}>Verified</span> : null;
}

export function Proof({ proof, tone = 'high' }: Alarm & { proof: string | undefined }): VNode | null {
  if (!proof) return null;
  return (
    <Part title="Proof" kind={`callout tone-${tone}`}>
      <p>{printable(proof)}</p>
    </Part>
  );
}

/** The response that set a cookie, or else the line of code to look at. */
export function Culprit({ finding }: { finding: Finding }): VNode | null {
  const setter = setterOf(finding, useReport().report.cookies);
  if (!setter) return finding.frame ? <CallStack lead={finding.frame} stack={[]} /> : null;
  return (
    <p>
      Set by the response of <Code text={setter} />
    </p>
  );
}
