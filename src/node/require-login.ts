import { describeLogin, missingLogin } from '../core/formats/outcome.js';
import type { Login, SavedReport } from '../core/schema/report.js';

/** The error for a report that does not meet `requireLogin`. Its tokens and findings are only counted. */
export function requiredLoginError(report: {
  login?: Login;
  tokens: unknown[];
  findings: unknown[];
}): string | undefined {
  const missing = missingLogin(report as SavedReport);
  return missing && `A login is required. ${describeLogin(missing)}`;
}
