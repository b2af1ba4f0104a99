import type { ComponentChildren, VNode } from 'preact';
import { printable } from '../../src/core/formats/wording.js';
import { Icon } from '../components/icon.js';
import { Button } from '../controls/button.js';
import { download } from '../controls/transfer.js';
import { utcTime } from '../model/time.js';
import { usePanel } from '../state/panel.js';

interface BannerProps {
  tone?: 'info' | 'medium' | 'high';
  text: string;
  children?: ComponentChildren;
}

function Banner({ tone = 'info', text, children }: BannerProps): VNode {
  return (
    <div class={`banner tone-${tone}`}>
      <Icon name={tone} />
      <p>{printable(text)}</p>
      {children}
    </div>
  );
}

export const ORPHANED = 'The extension was reloaded or updated. Close DevTools and open it again.';

function AuditBanners(): VNode | null {
  const panel = usePanel();
  const { phase, state, problem } = panel.connection;
  // With no report yet, the view itself says what is wrong.
  if (!state.value) return null;
  const { paused, needsReload, client, activeProgress } = state.value;
  const start = <Button label="Start a new audit" onClick={() => void panel.restart()} />;

  switch (phase.value) {
    case 'starting':
      return <Banner text="Starting a new audit…" />;
    case 'stopped':
      return <Banner text="The audit has stopped. Export this report to keep it.">{start}</Banner>;
    case 'lost':
    case 'refused':
      return (
        <Banner tone="medium" text={`This tab is not being watched. ${problem.value}`}>
          {start}
        </Banner>
      );
    case 'orphaned':
      return <Banner tone="high" text={ORPHANED} />;
    case 'reconnecting':
      return <Banner tone="medium" text="The extension is not answering. Trying again…" />;
    case 'live':
      return (
        <>
          {client === 'node' && <Banner text="A script started this audit, and its settings are in force." />}
          {paused && (
            <Banner tone="medium" text="Paused. What happens now is not recorded.">
              <Button
                label="Resume"
                onClick={() => void panel.send({ type: 'pause', paused: false }, 'resume')}
              />
            </Banner>
          )}
          {needsReload && (
            <Banner text="This page loaded before the audit began. Reload it so that nothing is missed.">
              <Button label="Reload" onClick={() => panel.host.reloadPage()} />
            </Banner>
          )}
          {activeProgress && <Banner tone="medium" text={`Active checks: ${activeProgress}`} />}
        </>
      );
  }
}

function UnreadablePreferences(): VNode | null {
  const panel = usePanel();
  const unreadable = panel.preferences.unreadable.value;
  if (!unreadable) return null;
  return (
    <Banner
      tone="high"
      text={`Your stored settings are unreadable and were left untouched, so changes are not saved. Cause: ${unreadable.problem}`}
    >
      <Button
        label="Save a copy"
        onClick={() =>
          download('tokentrail-settings.json', JSON.stringify(unreadable.stored ?? null, null, 2))
        }
      />
      <Button
        label="Replace them"
        onClick={() =>
          void panel.attempt('replace the settings', () => panel.preferences.replaceUnreadable())
        }
      />
    </Banner>
  );
}

export function Banners(): VNode {
  const panel = usePanel();
  const saved = panel.saved.value;
  return (
    <div class="banners" aria-live="polite">
      <UnreadablePreferences />
      {saved ? (
        <Banner
          text={`Saved report ${saved.name}: ${saved.report.url}, ${utcTime(saved.report.generatedAt)}`}
        >
          <Button label="Back to this tab" onClick={() => panel.showSaved(null)} />
        </Banner>
      ) : (
        <AuditBanners />
      )}
      {panel.scope.value?.report.errors.map((error) => (
        <Banner tone="high" text={`This audit cannot be trusted: ${error}`} />
      ))}
    </div>
  );
}
