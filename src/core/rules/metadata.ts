import type { ChecklistItem, Source } from '../schema/report.js';
import type { RuleId, Severity } from '../schema/terms.js';

export interface RuleMetadata {
  id: RuleId;
  title: string;
  group: 'storage' | 'messages' | 'cookies' | 'workers' | 'transit' | 'lifecycle';
  /** `by-kind`: depends on the kind of token. See `BY_KIND` in report/findings.ts. */
  severity: Severity | 'by-kind';
  /** When the severity differs from the default. */
  severityNote?: string;
  /** Raised only by active checks. */
  active?: boolean;
  /** The checklist items that its findings fail, unless they are only `info`. */
  fails?: readonly ChecklistItem['id'][];
  raisedWhen: string;
  why: string;
  fix: string;
  sources: Source[];
}
