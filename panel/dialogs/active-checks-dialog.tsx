import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { plural, printable } from '../../src/core/formats/wording.js';
import type { ActivePlan } from '../../src/core/schema/protocol.js';
import { Code, Part } from '../components/primitives.js';
import { Dialog } from '../controls/dialog.js';
import { usePanel } from '../state/panel.js';

const TITLE = 'Run active checks';

function Consent({ plan, scripted }: { plan: ActivePlan; scripted: boolean }): VNode {
  const panel = usePanel();
  const [typed, setTyped] = useState('');
  const isNamed = typed.trim().replace(/\/$/, '').toLowerCase() === plan.origin;
  const run = (): boolean => {
    void panel.runActiveChecks(plan.allowed ? undefined : plan.origin);
    return true;
  };
  return (
    <Dialog
      title={TITLE}
      action={{ label: 'Send the requests', risky: true, ready: plan.allowed || isNamed, run }}
    >
      <Part heading="h3" title="This can end your session" kind="callout tone-medium">
        <p>
          A server may log its user out when it gets an old token. Use a test account, on an app that you are
          allowed to test.
        </p>
      </Part>
      <p>
        TokenTrail will send at most {plural(plan.budget, 'request')}, and follow no redirect. Each repeats a
        request that the app itself made, such as <Code text={`${plan.method} ${plan.url}`} />.
      </p>
      <ol class="plan">
        {plan.steps.map((step) => (
          <li>{printable(step)}</li>
        ))}
      </ol>
      {!plan.allowed &&
        (scripted ? (
          <p>
            The script that started this audit must list <Code text={plan.origin} /> in{' '}
            <Code text="activeOrigins" /> first.
          </p>
        ) : (
          <div class="field">
            <label for="named-origin">
              This server is not on your own machine. Type <Code text={plan.origin} /> to allow requests to
              it.
            </label>
            <input
              id="named-origin"
              type="text"
              class="mono"
              autocomplete="off"
              spellcheck={false}
              value={typed}
              onInput={(event) => setTyped(event.currentTarget.value)}
            />
          </div>
        ))}
    </Dialog>
  );
}

export function ActiveChecksDialog(): VNode {
  const state = usePanel().live.value;
  if (state?.activePlan) return <Consent plan={state.activePlan} scripted={state.client === 'node'} />;
  return (
    <Dialog title={TITLE}>
      <p>
        Active checks repeat requests that the app made while logged in, and this audit has seen none yet.
      </p>
      <p>
        Log in and open a page that shows your data, then come back. To check the logout too, log out first.
        Nothing has been sent.
      </p>
    </Dialog>
  );
}
