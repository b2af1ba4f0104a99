export { TokenTrailError, type TokenTrailErrorCode } from './errors.js';
export { extensionPath } from './extension-path.js';
export { findBrowser } from './find-browser.js';
export { formatReport, type FormatOptions } from './format-report.js';
export { launch } from './launch.js';
export { logIn, logOut, type LogInOptions, type LogOutOptions } from './login/index.js';
export { toHaveNoLeaks, type LeakOptions } from './matchers.js';
export { startAudit } from './start-audit.js';

export type { Audit, Journey } from './audit.js';
export type { Baseline } from '../core/baseline.js';
export type {
  ChecklistItem,
  Coverage,
  Finding,
  Fix,
  Login,
  Report,
  SavedReport,
  StackFrame,
  Token,
} from '../core/schema/report.js';
export type { RuleId, Severity, Surface, TokenKind } from '../core/schema/terms.js';
export type { ConfigInput as Config } from './config.js';
export type { AuditableContext, AuditablePage } from './drivers/driver.js';
export type { ActiveCheckOptions, AuditOptions } from './options.js';
export type { Format } from './terms.js';
