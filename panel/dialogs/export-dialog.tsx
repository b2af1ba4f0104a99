import type { VNode } from 'preact';
import {
  BASELINE_FILE_NAME,
  createBaseline,
  serializeBaseline,
  type BaselineCandidate,
} from '../../src/core/baseline.js';
import { renderJson } from '../../src/core/formats/json.js';
import { renderMarkdown } from '../../src/core/formats/markdown.js';
import { plural } from '../../src/core/formats/wording.js';
import type { SavedReport } from '../../src/core/schema/report.js';
import { CONFIG_FILE_NAME } from '../../src/node/terms.js';
import { Icon } from '../components/icon.js';
import { Part } from '../components/primitives.js';
import { useReport } from '../components/report-context.js';
import { Dialog } from '../controls/dialog.js';
import { download } from '../controls/transfer.js';
import { acceptedForBaseline } from '../model/acceptance.js';
import { changedSettings, toConfig } from '../model/config-file.js';
import { utcTime } from '../model/time.js';
import { originOf, withoutScheme } from '../model/urls.js';
import { renderHtmlReport } from '../report/html-report.js';
import { usePanel } from '../state/panel.js';

interface ExportProps {
  name: string;
  note: string;
  file: string;
  text: () => string;
  disabled?: boolean;
}

function Export({ name, note, file, text, disabled }: ExportProps): VNode {
  const panel = usePanel();
  const save = (button: HTMLElement): void => {
    button.closest('dialog')?.close();
    panel.navigation.dialog.value = null;
    void panel.attempt(`export ${file}`, () => {
      download(file, text());
      panel.say(`Exported ${file}.`);
    });
  };
  return (
    <button type="button" class="export" disabled={disabled} onClick={(event) => save(event.currentTarget)}>
      <b>{name}</b> <span class="muted">{note}</span>
      <Icon name="download" />
    </button>
  );
}

function BaselineExport({ name, entries }: { name: string; entries: BaselineCandidate[] }): VNode {
  return (
    <Export
      name={name}
      note={
        entries.length > 0
          ? `CI lets ${plural(entries.length, 'finding')} pass, and fails only on others`
          : 'None yet'
      }
      file={BASELINE_FILE_NAME}
      text={() => serializeBaseline(createBaseline(entries))}
      disabled={entries.length === 0}
    />
  );
}

function ConfigExport(): VNode {
  const { settings } = usePanel().preferences.current.value;
  const changed = Object.keys(changedSettings(settings));
  return (
    <Export
      name="Config"
      note={changed.length > 0 ? `What you set here: ${changed.join(', ')}` : 'You have changed no setting'}
      file={CONFIG_FILE_NAME}
      text={() => renderJson(toConfig(settings))}
      disabled={changed.length === 0}
    />
  );
}

function fileStem({ url, generatedAt }: SavedReport): string {
  const parts = ['tokentrail', withoutScheme(originOf(url)).slice(0, 60), utcTime(generatedAt).slice(0, 16)];
  return parts.join('-').replace(/[^a-z\d.]+/gi, '-');
}

export function ExportDialog(): VNode {
  const { report } = useReport();
  const accepted = acceptedForBaseline(report, usePanel().acceptances.value);
  const stem = fileStem(report);
  return (
    <Dialog title="Export">
      <Part heading="h3" title="Report">
        <div class="card">
          <Export
            name="JSON"
            note="Everything; opens again in this panel"
            file={`${stem}.json`}
            text={() => renderJson(report)}
          />
          <Export
            name="HTML"
            note="One page to share, with the fixes, checklist and trails"
            file={`${stem}.html`}
            text={() => renderHtmlReport(report)}
          />
          <Export
            name="Markdown"
            note="For a ticket or a pull request"
            file={`${stem}.md`}
            text={() => renderMarkdown(report)}
          />
        </div>
      </Part>
      <Part heading="h3" title="Baseline for CI">
        <div class="card">
          <BaselineExport name="Accepted findings" entries={accepted} />
          <BaselineExport name="All findings" entries={[...accepted, ...report.findings]} />
        </div>
      </Part>
      <Part heading="h3" title="Settings for CI">
        <div class="card">
          <ConfigExport />
        </div>
      </Part>
      <p class="muted">No export holds a token's value.</p>
    </Dialog>
  );
}
