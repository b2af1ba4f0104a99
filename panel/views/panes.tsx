import type { ComponentChildren, VNode } from 'preact';
import { findingToMarkdown, fixToMarkdown } from '../../src/core/formats/markdown.js';
import type { ShownFix } from '../../src/core/formats/shown-fix.js';
import { printable } from '../../src/core/formats/wording.js';
import type { Token } from '../../src/core/schema/report.js';
import { FindingBadge, SeverityBadge } from '../components/badges.js';
import { FindingDetails } from '../components/finding-details.js';
import { FixDetails } from '../components/fix-details.js';
import { Icon } from '../components/icon.js';
import type { Children } from '../components/primitives.js';
import { useReport } from '../components/report-context.js';
import { TokenDetails } from '../components/token-details.js';
import { Button } from '../controls/button.js';
import { copy } from '../controls/transfer.js';
import type { ListedFinding } from '../model/report-index.js';
import { trailsOf } from '../model/trail-rows.js';
import { capitalised } from '../model/wording.js';
import { usePanel } from '../state/panel.js';

interface PaneOptions {
  close: () => void;
  /** The step that was picked on the trail, in full: its row may cut it short. */
  step?: string;
}

interface PaneProps extends Children, PaneOptions {
  mark: ComponentChildren;
  title: string;
}

function Pane({ mark, title, close, step, children }: PaneProps): VNode {
  return (
    <section class="pane" aria-labelledby="pane-title">
      <div class="pane-head">
        {mark}
        <h3 id="pane-title">{printable(title)}</h3>
        <Button look="tool" icon="close" label="Close the details" onClick={close} />
      </div>
      <div class="pane-body" tabIndex={0}>
        {step && <p class="pane-step">Step: {printable(step)}</p>}
        {children}
      </div>
    </section>
  );
}

function AcceptButton({ finding }: { finding: ListedFinding }): VNode {
  const panel = usePanel();
  if (finding.reason === undefined) {
    const open = (): void => void (panel.navigation.dialog.value = { kind: 'accept', finding });
    return <Button icon="check" label="Accept…" onClick={open} />;
  }
  const isRemembered = panel.acceptances.value.some(({ id }) => id === finding.id);
  return (
    <Button
      icon="close"
      label="Withdraw acceptance"
      unavailable={!isRemembered && 'it was accepted elsewhere, such as in a config or baseline file'}
      onClick={() => void panel.withdraw(finding.id)}
    />
  );
}

function CopyButton({ markdown }: { markdown: () => string }): VNode {
  const panel = usePanel();
  const copyMarkdown = (): void => {
    copy(markdown());
    panel.say('Copied as Markdown.');
  };
  return (
    <Button icon="copy" label="Copy as Markdown" onClick={() => void panel.attempt('copy', copyMarkdown)} />
  );
}

export function FixPane({ fix, ...pane }: PaneOptions & { fix: ShownFix }): VNode {
  const { cookies } = useReport().report;
  return (
    <Pane key={fix.id} mark={<SeverityBadge severity={fix.severity} />} title={fix.title} {...pane}>
      <FixDetails fix={fix} />
      <div class="actions">
        <CopyButton markdown={() => fixToMarkdown(fix, cookies)} />
      </div>
    </Pane>
  );
}

export function FindingPane({ finding, ...pane }: PaneOptions & { finding: ListedFinding }): VNode {
  const scope = useReport();
  const { navigation } = usePanel();
  const isOnTrail = scope.report.tokens.some(({ trail }) =>
    trail.some((step) => step.findingId === finding.id),
  );

  const showOnTrail = (): void => {
    const row = trailsOf(scope)
      .flatMap(({ steps }) => steps)
      .find((step) => step.finding?.id === finding.id);
    if (row) navigation.jumpTo('trail', row.key);
  };

  return (
    <Pane key={finding.id} mark={<FindingBadge finding={finding} />} title={finding.title} {...pane}>
      <div class="actions">
        {isOnTrail && navigation.view.value !== 'trail' && (
          <Button icon="trail" label="Show trail" onClick={showOnTrail} />
        )}
        <CopyButton markdown={() => findingToMarkdown(finding, scope.report.cookies)} />
        <AcceptButton finding={finding} />
      </div>
      <FindingDetails finding={finding} />
    </Pane>
  );
}

export function TokenPane({ token, ...pane }: PaneOptions & { token: Token }): VNode {
  const scope = useReport();
  const { navigation } = usePanel();
  const showTrail = (): void => {
    const trail = trailsOf(scope).find(({ head }) => head.chain.includes(token));
    const ownStep = trail?.head.token !== token && trail?.steps.find((row) => row.token === token);
    navigation.jumpTo('trail', (ownStep || trail?.head)?.key ?? token.id);
  };
  return (
    <Pane key={token.id} mark={<Icon name="key" />} title={capitalised(token.label)} {...pane}>
      <div class="actions">
        {navigation.view.value !== 'trail' && <Button icon="trail" label="Show trail" onClick={showTrail} />}
        <Button
          icon="clear"
          label="This is not a token…"
          unavailable={!token.names?.length && 'the report gives no name for it'}
          onClick={() => (navigation.dialog.value = { kind: 'not-a-token', token })}
        />
      </div>
      <TokenDetails token={token} />
    </Pane>
  );
}
