import type {
  Body,
  Candidate,
  LoginAttempt,
  Refresh,
  Source,
  TokenRecord,
  Via,
  WorkerSource,
} from '../facts.js';

export type Headers = [name: string, value: string][];

export interface RequestStart {
  /** The hops of a redirect share one id. */
  id: string;
  url: string;
  method: string;
  /** As `webRequest` names it: main_frame, xmlhttprequest, image… */
  resource: string;
  initiator: string | undefined;
  /** -1 for a service or shared worker. */
  tabId: number;
  body?: Body | undefined;
  /** It has a body, or parts of one, that Chrome does not show to the request listeners. */
  bodyWithheld?: boolean | undefined;
  time: number;
}

/** One request and its response. Each hop of a redirect is an exchange of its own. Header names are lower case. */
export interface Exchange extends RequestStart {
  requestHeaders: Headers;
  status?: number;
  responseHeaders: Headers;
  end?: number;
  /** The hop that redirected to it. */
  previous?: Exchange | undefined;
  /** It carries a password, a code or an assertion. */
  isLogin?: boolean;
  /** It carries a user name, or asks for a login by its path. */
  suggestsLogin?: boolean;
  hasPassword?: boolean;
  usesLink?: boolean;
  /** The password or link secret that it logs in with. */
  earnedBy?: TokenRecord[];
  /** The settings name its URL as one that issues credentials. */
  isTokenEndpoint?: boolean;
  isGrant?: boolean;
  isRefreshGrant?: boolean;
  /** The candidates in its query or body. */
  presented?: Candidate[];
  worker?: WorkerSource | undefined;
  /** By its words it logs somebody out, or revokes something. */
  ending?: 'logout' | 'revocation';
  /** Its path or body names a thing that it acts on, such as a device or an invitation. */
  namesThing?: boolean;
  /** It is part of a logout. */
  isLogout?: boolean;
  /** The tokens that it carries, and in which part. */
  carried: Map<TokenRecord, Via>;
  /** The tokens that its response hands out. */
  issued: Map<TokenRecord, Via>;
  /** The probe has reported the call, the request's body, the response's body. */
  callSeen?: boolean;
  bodyReported?: boolean;
  replySeen?: boolean;
  /** The response's body, until the session stage has seen it. */
  replyValue?: unknown;
  /** The response's body says that the call failed, whatever its status. */
  replyRefuses?: boolean;
  /** The names of the credential cookies that its response deletes. */
  deletedCookies?: string[];
  /** The names of the cookies that it sets anew, and that were there before the audit. */
  replacesOldCookies?: string[];
  /** Its Set-Cookie lines that have not been found to be credentials. */
  openCookies: string[];
  stack: string;
  /** The URL of the page that made it. */
  page?: string | undefined;
  /** The frame or worker that made it. */
  caller?: Source | undefined;
  /** Records that want the call stack, which can arrive after the request. */
  awaitingStack: { stack: string }[];
  login?: LoginAttempt | undefined;
  refresh?: Refresh;
}

export function openExchange(start: RequestStart): Exchange {
  const lists = { requestHeaders: [], responseHeaders: [], openCookies: [], awaitingStack: [] };
  return { ...start, ...lists, carried: new Map(), issued: new Map(), stack: '' };
}

const SCRIPTED = new Set(['xmlhttprequest', 'ping', 'other', 'websocket', 'main_frame', 'sub_frame']);
const STANDARD_HEADER =
  /^(?:accept|sec-(?!websocket-protocol)|content-|if-|access-control-|upgrade|(?:user-agent|origin|host|connection|cookie|referer|cache-control|pragma|priority|range|dpop)$)/;

/** Whether it is a call or a page, and not a picture, a script or the like. */
export const isScripted = ({ resource }: RequestStart): boolean => SCRIPTED.has(resource);

/** Whether a request header is one that an app adds for its own ends. */
export const isOwnHeader = (name: string): boolean => !STANDARD_HEADER.test(name);

export function headerOf(headers: Headers, name: string): string | undefined {
  return headers.find((header) => header[0] === name)?.[1];
}

export function headersOf(headers: Headers, name: string): string[] {
  return headers.filter((header) => header[0] === name).flatMap((header) => header[1].split('\n'));
}

export function succeeded({ status }: Exchange): boolean {
  return status !== undefined && status < 400;
}

export function wantStack(exchange: Exchange, record: { stack: string } | undefined): void {
  if (!record || record.stack) return;
  record.stack = exchange.stack;
  if (!exchange.stack && !exchange.awaitingStack.includes(record)) exchange.awaitingStack.push(record);
}
