import type { ErrorCode } from '../core/schema/protocol.js';
import type { Report } from '../core/schema/report.js';

export type TokenTrailErrorCode =
  | ErrorCode
  | 'bad-input'
  | 'no-browser'
  | 'launch-failed'
  | 'browser-closed'
  | 'stopped'
  | 'login-failed'
  | 'logout-failed';

export class TokenTrailError extends Error {
  override name = 'TokenTrailError';
  readonly code: TokenTrailErrorCode;
  /** What was gathered before an audit broke off. Its `errors` holds this message. */
  readonly report?: Report;

  constructor(
    code: TokenTrailErrorCode,
    message: string,
    details: { cause?: unknown; report?: Report } = {},
  ) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    if (details.report) this.report = details.report;
  }
}

/** Not `instanceof`: under Jest, Node's own errors come from another realm. */
export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : String(error);
}
