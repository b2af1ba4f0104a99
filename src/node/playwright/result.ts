import * as z from 'zod';
import { reportSchema } from '../../core/schema/report.js';
import { SEVERITIES } from '../../core/schema/terms.js';

/** How the fixture and the reporter talk to each other. */

/** Playwright's own reporters hide an attachment whose name starts with "_". */
export const RESULT_ATTACHMENT = '_tokentrail';
export const NOT_AUDITED = 'tokentrail: not audited';
/** The reporter sets this variable, and the workers inherit it. */
export const REPORTER_IS_ON = 'TOKENTRAIL_REPORTER_IS_ON';

export const resultSchema = z.object({
  /** One for each browser context of the test, by the id of its audit. */
  reports: z.record(z.string(), reportSchema),
  /** Why the test as a whole cannot be trusted. */
  errors: z.array(z.string()),
  failOn: z.enum(SEVERITIES),
});
export type AuditResult = z.infer<typeof resultSchema>;
