import { TokenTrailError } from '../errors.js';

/** A DevTools protocol session, as Puppeteer and Playwright both have it. */
export interface PageSession {
  send<Result = unknown>(method: string, params?: object): Promise<Result>;
  on(event: string, listener: (params: never) => unknown): unknown;
  detach(): Promise<unknown>;
}

export interface PageDialog {
  type(): string;
  message(): string;
  accept(): Promise<void>;
  dismiss(): Promise<void>;
}

/** The little that logging in needs from a page, which is the same in both libraries. */
export interface LibraryPage {
  url(): string;
  isClosed(): boolean;
  on(event: 'popup' | 'dialog', listener: (subject: never) => void): unknown;
  off(event: 'popup' | 'dialog', listener: (subject: never) => void): unknown;
  $(selector: string): Promise<{
    evaluate(run: (element: Element, name: string) => unknown, name: string): Promise<unknown>;
  } | null>;
  createCDPSession?(): Promise<PageSession>;
  context?(): { newCDPSession(page: LibraryPage): Promise<PageSession> };
}

export function asLibraryPage(given: unknown): LibraryPage {
  const page = given as Partial<LibraryPage> | null | undefined;
  if (page?.isClosed && (page.createCDPSession || page.context)) return page as LibraryPage;
  throw new TokenTrailError('bad-input', 'Expected a Puppeteer or Playwright page as the first argument.');
}

export async function openSession(page: LibraryPage): Promise<PageSession> {
  const session = await (page.createCDPSession?.() ?? page.context?.().newCDPSession(page));
  if (!session) throw new Error('The page has no DevTools protocol session.');
  return session;
}
