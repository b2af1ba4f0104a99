import { InputError, readJsonc } from './read-text.js';
import { REPORT_VERSION, savedReportSchema, type SavedReport } from './schema/report.js';
import { rejectNewerVersion, validate } from './validate.js';

/** Files that lie beside a report and are easily picked in its place, each known by one key. */
const LOOK_ALIKES = { entries: 'a baseline', runs: 'a SARIF log' };

function notAReport(what: string): InputError {
  return new InputError(`this is ${what}; choose a report saved as JSON`);
}

/** Opens a JSON report, or throws an `InputError` that names the cause. Its text stays untrusted. */
export function readSavedReport(bytes: Uint8Array): SavedReport {
  if (new TextDecoder().decode(bytes.subarray(0, 64)).trimStart().startsWith('<')) {
    throw notAReport('HTML or XML');
  }
  const value = readJsonc(bytes);
  if (typeof value !== 'object' || value === null) throw notAReport('not a TokenTrail report');
  if (!('schemaVersion' in value)) {
    const lookAlike = Object.entries(LOOK_ALIKES).find(([key]) => Object.hasOwn(value, key));
    throw notAReport(lookAlike?.[1] ?? 'not a TokenTrail report');
  }
  rejectNewerVersion({ version: value.schemaVersion }, REPORT_VERSION);
  return validate(savedReportSchema, value);
}
