import { renderJson } from '../core/formats/json.js';
import { renderJunit } from '../core/formats/junit.js';
import { renderMarkdown } from '../core/formats/markdown.js';
import { renderText } from '../core/formats/text.js';
import type { SavedReport } from '../core/schema/report.js';
import type { Severity } from '../core/schema/terms.js';
import { TokenTrailError } from './errors.js';
import { DEFAULT_FAIL_ON, FORMATS, type Format } from './terms.js';

export interface FormatOptions {
  /** The lowest severity that counts as a failure in the text and JUnit formats. */
  failOn?: Severity;
  /** Show every finding after the fixes. Otherwise text leaves that list out, and HTML and Markdown fold it. */
  findings?: boolean;
}

/** Renders a report as the CLI would write it to a file. */
export async function formatReport(
  report: SavedReport,
  format: Format,
  options: FormatOptions = {},
): Promise<string> {
  const { failOn = DEFAULT_FAIL_ON, findings = false } = options;
  switch (format) {
    case 'text':
      return renderText(report, { failOn, findings });
    case 'json':
      return renderJson(report);
    case 'junit':
      return renderJunit(report, failOn);
    case 'markdown':
      return renderMarkdown(report, findings);
    case 'html':
      return (await import('../../panel/report/html-report.js')).renderHtmlReport(report, findings);
    case 'sarif': {
      const { renderSarif } = await import('../core/formats/sarif.js');
      const { RULES } = await import('../core/rules/index.js');
      const { sourceLocator } = await import('./locate-source.js');
      return renderSarif(report, { rules: RULES, locate: sourceLocator(process.cwd()) });
    }
    default:
      throw new TokenTrailError(
        'bad-input',
        `Unknown format "${String(format)}"; use one of ${FORMATS.join(', ')}.`,
      );
  }
}
