import { RunningAudit, type Audit } from './audit.js';
import { isContext } from './drivers/contexts.js';
import type { AuditableContext, AuditablePage } from './drivers/driver.js';
import { resolveOptions, type AuditOptions } from './options.js';
import { auditContext } from './playwright/context-audit.js';

/**
 * Starts to audit a Puppeteer or Playwright page, or all the tabs of a browser context; call it before navigating.
 * Loads the extension if the browser lacks it, and rejects if the page cannot be watched.
 */
export async function startAudit(
  target: AuditablePage | AuditableContext,
  options: AuditOptions = {},
): Promise<Audit> {
  const resolved = await resolveOptions(options);
  return isContext(target) ? auditContext(target, resolved) : RunningAudit.start(target, resolved);
}
