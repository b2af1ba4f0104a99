/** One DevTools protocol session. */
export interface Session {
  send<Result = unknown>(method: string, params?: object): Promise<Result>;
  on(event: string, listener: () => void): void;
  detach(): Promise<unknown>;
}

/** All that TokenTrail needs from an automation library. */
export interface Driver {
  /** The library's browser object: audits of one browser share a connection to the extension. */
  browser: object;
  /** The launch options that let this library's browser load an extension. */
  launchAdvice: string;
  isConnected(): boolean;
  onDisconnect(listener: () => void): void;
  /** Sends a command to the browser itself. */
  send<Result = unknown>(method: string, params?: object): Promise<Result>;
  attach(targetId: string): Promise<Session>;
}

/** A page of Puppeteer or of Playwright. Described by shape, so that any version of either fits. */
export type AuditablePage = { isClosed(): boolean; url(): string } & (
  { browser(): object; createCDPSession(): Promise<object> } | { context(): object }
);

/** A browser context of Puppeteer or of Playwright, described by shape too. */
export interface AuditableContext {
  browser(): object | null;
  pages(): AuditablePage[] | Promise<AuditablePage[]>;
  newPage(): Promise<AuditablePage>;
  close(): Promise<void>;
}
