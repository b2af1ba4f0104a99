import type { VNode } from 'preact';
import { describeLogin, loginOf, missingLogin } from '../../src/core/formats/outcome.js';
import { printable } from '../../src/core/formats/wording.js';
import { Icon } from './icon.js';
import { useReport } from './report-context.js';

/** How the session works, or that there was none to check. */
export function SessionSummary(): VNode | null {
  const { report } = useReport();
  const login = loginOf(report);
  if (!login) return null;
  const isMissing = missingLogin(report) !== undefined;
  return (
    <div class={isMissing ? 'session missing tone-medium' : 'session'}>
      <Icon name={isMissing ? 'medium' : 'key'} />
      <p>{printable(describeLogin(login))}</p>
    </div>
  );
}
