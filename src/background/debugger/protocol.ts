import { keyOf } from '../../core/collections.js';

export type Debuggee = chrome.debugger.DebuggerSession;

export const AUTO_ATTACH = { autoAttach: true, waitForDebuggerOnStart: true, flatten: true };

export const sessionKey = ({ tabId, targetId, sessionId }: Debuggee): string =>
  keyOf(tabId, targetId, sessionId);

/** An identifier that no page can guess, and that two audits of one worker do not share. */
export const uniqueName = (): string => `tokentrail${crypto.randomUUID().replaceAll('-', '')}`;

export function send<Result = unknown>(
  debuggee: Debuggee,
  method: string,
  params?: Record<string, unknown>,
): Promise<Result> {
  return chrome.debugger.sendCommand(debuggee, method, params) as Promise<Result>;
}

export interface Evaluated {
  result: { objectId?: string; value?: unknown };
  exceptionDetails?: object;
}
