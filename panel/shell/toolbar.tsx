import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { plural } from '../../src/core/formats/wording.js';
import { Button } from '../controls/button.js';
import type { AuditCommand } from '../state/connection.js';
import { usePanel, type Panel } from '../state/panel.js';

/** Why a command cannot be sent now, or false. */
function obstacle(panel: Panel, type: AuditCommand['type']): string | false {
  if (panel.saved.value) return 'a saved report is open';
  if (!panel.live.value) return 'no audit is running';
  return panel.pending.value.includes(type) && 'in progress';
}

/** Stopping, pausing or clearing a script's audit would hand that script a report that looks clean. */
function ownerObstacle(panel: Panel, type: AuditCommand['type']): string | false {
  return obstacle(panel, type) || (panel.live.value?.client === 'node' && 'a script controls this audit');
}

export function SessionButtons({ look }: { look: 'outlined' | 'labelled tool' }): VNode {
  const panel = usePanel();
  return (
    <>
      <Button
        look={look}
        icon="logout"
        label="Mark logout"
        hint="say that you have just logged out, and check what is left"
        unavailable={obstacle(panel, 'mark-logout')}
        onClick={() => void panel.markLogout()}
      />
      <Button
        look={look}
        icon="bolt"
        label="Active checks…"
        hint="ask the server whether a leaked value opens the account; you see the requests first"
        unavailable={
          obstacle(panel, 'run-active-checks') || (Boolean(panel.live.value?.activeProgress) && 'in progress')
        }
        onClick={() => (panel.navigation.dialog.value = { kind: 'active-checks' })}
      />
    </>
  );
}

function RecordButton(): VNode {
  const panel = usePanel();
  if (panel.connection.running) {
    return (
      <Button
        look="recording tool"
        icon="stop"
        label="Stop the audit"
        unavailable={ownerObstacle(panel, 'stop')}
        onClick={() => void panel.send({ type: 'stop' }, 'stop the audit')}
      />
    );
  }
  return (
    <Button
      look="tool"
      icon="start"
      label="Start a new audit"
      unavailable={panel.saved.value !== null && 'a saved report is open'}
      onClick={() => void panel.restart()}
    />
  );
}

function OpenButton(): VNode {
  const panel = usePanel();
  const picker = useRef<HTMLInputElement>(null);
  const open = (input: HTMLInputElement): void => {
    const file = input.files?.[0];
    if (file) void panel.openSaved(file);
    // Otherwise picking the same file again fires no event.
    input.value = '';
  };
  return (
    <>
      <Button
        look="labelled tool"
        icon="upload"
        label="Open…"
        hint="show a saved JSON report"
        onClick={() => picker.current?.click()}
      />
      <input
        ref={picker}
        type="file"
        accept=".json,application/json"
        hidden
        onChange={(event) => open(event.currentTarget)}
      />
    </>
  );
}

export function Toolbar(): VNode {
  const panel = usePanel();
  const state = panel.live.value;
  const paused = state?.paused ?? false;
  return (
    <div class="toolbar">
      <RecordButton />
      <Button
        look="tool"
        icon={paused ? 'resume' : 'pause'}
        label={paused ? 'Resume' : 'Pause'}
        unavailable={ownerObstacle(panel, 'pause')}
        onClick={() => void panel.send({ type: 'pause', paused: !paused }, paused ? 'resume' : 'pause')}
      />
      <Button
        look="tool"
        icon="clear"
        label="Clear"
        hint="forget the findings and trails, and go on following the tokens"
        unavailable={ownerObstacle(panel, 'clear')}
        onClick={() => void panel.send({ type: 'clear' }, 'clear')}
      />
      <span class="toolbar-rule" />
      <Button
        look="labelled tool"
        icon="tabs"
        label={state?.includesOtherTabs ? `Watching ${plural(state.tabCount, 'tab')}` : 'Include other tabs'}
        hint="audit this app's other tabs too, open now or later"
        pressed={state?.includesOtherTabs ?? false}
        unavailable={
          ownerObstacle(panel, 'include-other-tabs') ||
          (state?.includesOtherTabs && "the app's other tabs stay included until the audit stops")
        }
        onClick={() => void panel.send({ type: 'include-other-tabs' }, 'include the other tabs')}
      />
      <SessionButtons look="labelled tool" />
      <span class="toolbar-gap" />
      <OpenButton />
      <Button
        look="labelled tool"
        icon="download"
        label="Export…"
        hint="save a report, or a baseline or config for CI"
        unavailable={!panel.scope.value && 'there is no report yet'}
        onClick={() => panel.offerExport()}
      />
    </div>
  );
}
