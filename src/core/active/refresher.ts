import { secretOf } from '../cookies/credential.js';
import { isDeletion, parseSetCookie } from '../cookies/set-cookie.js';
import { visitLayers } from '../decode/layers.js';
import { headersOf } from '../engine/exchange.js';
import { labelsOf, type RefreshRequest, type TokenRecord } from '../facts.js';
import { findShapes, isPossibleToken } from '../tokens/shapes.js';
import { Vocabulary } from '../tokens/vocabulary.js';
import { withoutQuery } from '../urls.js';
import type { IncomingResponse, OutgoingRequest, Run } from './run.js';

export interface Attempt {
  /** `unclear`: a redirect, a server error, a rate limit or no reply, none of which judges the token. */
  outcome: 'accepted' | 'refused' | 'unclear';
  /** For example "401", or "no reply". */
  answer: string;
  response: IncomingResponse | undefined;
  successor: TokenRecord | undefined;
}

/** The ways in which a request may hold a token's value. */
const SPELLINGS: ((value: string) => string)[] = [
  (value) => value,
  encodeURIComponent,
  (value) => new URLSearchParams({ value }).toString().slice('value='.length),
  (value) => value.replaceAll('/', '\\/'),
];

/** Chrome shows a form as its fields, so they are written out again in the encoding that the app used. */
function encodeForm(fields: [string, string][], contentType: string): string {
  const boundary = /^multipart\/.*\bboundary="?([^";]+)/i.exec(contentType)?.[1];
  if (!boundary) return new URLSearchParams(fields).toString();
  const parts = fields.map(
    ([name, value]) => `--${boundary}\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`,
  );
  return `${parts.join('')}--${boundary}--\r\n`;
}

/** Repeats the refresh request that the audit saw, with the token of the caller's choice. */
export class Refresher {
  readonly #run: Run;
  readonly #request: RefreshRequest;

  constructor(run: Run, request: RefreshRequest) {
    this.#run = run;
    this.#request = request;
  }

  /** The request with another token in place of its own; undefined if that cannot be told from the rest. */
  withToken(token: TokenRecord): OutgoingRequest | undefined {
    const { method, url, headers, body, tokenId, cookieName } = this.#request;
    const original = this.#run.tools.facts.tokens[tokenId]?.value ?? '';
    let swapped = false;
    const swap = (text: string, isEncoded: boolean): string => {
      const spellings = isEncoded ? [...SPELLINGS.slice(1), ...SPELLINGS] : SPELLINGS;
      const spell = original && spellings.find((each) => text.includes(each(original)));
      if (!spell) return text;
      swapped = true;
      return text.replaceAll(spell(original), () => spell(token.value));
    };
    const contentType = headersOf(headers, 'content-type')[0] ?? '';
    const path = withoutQuery(url);
    const request = {
      method,
      url: path + swap(url.slice(path.length), true),
      headers: headers.map(([name, value]): [string, string] => [
        name,
        swap(value, name === 'cookie' && cookieName !== undefined && value.includes('%')),
      ]),
      body: body?.form
        ? encodeForm(
            body.form.map(([name, value]) => [name, swap(value, false)]),
            contentType,
          )
        : swap(body?.text ?? '', contentType.includes('urlencoded')),
    };
    return (swapped as boolean) ? request : undefined;
  }

  async attempt(token: TokenRecord, purpose: string, origin?: string): Promise<Attempt> {
    const { facts } = this.#run.tools;
    const request = this.withToken(token);
    const unclear = (answer: string): Attempt => ({
      outcome: 'unclear',
      answer,
      response: undefined,
      successor: undefined,
    });
    if (!request) return unclear('nothing, as the request was not sent');
    if (origin)
      request.headers = [
        ...request.headers.filter(([name]) => name !== 'origin' && name !== 'referer'),
        ['origin', origin],
      ];
    const label = labelsOf(facts).get(token.id) ?? 'refresh token';
    const response = await this.#run.send(request, { purpose, token: label }, token);
    if (!response) return unclear('no reply');

    const { status } = response;
    const isSuccess = status >= 200 && status < 300;
    const { successor, issuesTokens } = this.#readTokens(response, token, isSuccess);
    // Some servers refuse with a 200 that holds no token.
    const isRefusal =
      [400, 401, 403, 404, 409, 410, 419, 422].includes(status) || (isSuccess && !issuesTokens);
    const outcome = isRefusal ? 'refused' : isSuccess ? 'accepted' : 'unclear';
    return { outcome, answer: String(status), response, successor };
  }

  /** Learns what the answer issued, so that it is redacted like any other token. */
  #readTokens(
    response: IncomingResponse,
    spent: TokenRecord,
    isSuccess: boolean,
  ): { successor: TokenRecord | undefined; issuesTokens: boolean } {
    const { tools } = this.#run;
    const vocabulary = new Vocabulary(tools.settings);
    const time = tools.now();
    const { cookieName, url } = this.#request;
    const names = tools.facts.tokens[this.#request.tokenId]?.names ?? [];
    let issuesTokens = false;
    let next: string | undefined;
    const read = (text: string, name: string): void => {
      const kind = names.includes(name) ? 'refresh' : vocabulary.meaningOf(name).hinted;
      if (findShapes(text)?.length) issuesTokens = true;
      if (!kind || !isPossibleToken(text)) return;
      issuesTokens = true;
      if (kind === 'refresh') next ??= text;
    };
    for (const cookie of headersOf(response.headers, 'set-cookie').map((line) =>
      parseSetCookie(line, time),
    )) {
      if (isDeletion(cookie, time)) continue;
      if (cookie.name === cookieName) next = secretOf(cookie.value, true);
      issuesTokens ||=
        Object.values(this.#run.tools.facts.issuedCookies).some(({ name }) => name === cookie.name) &&
        secretOf(cookie.value, true) !== undefined;
    }
    visitLayers(response.body, '', { text: read });
    for (const [name, value] of response.headers) if (vocabulary.meaningOf(name).stated) read(value, name);
    if (!isSuccess || next === undefined || next === spent.value)
      return { successor: undefined, issuesTokens };
    tools.take({ type: 'active-rotation', spent: spent.id, value: next, url, time });
    const successor = Object.values(tools.facts.tokens).find(({ value }) => value === next);
    return { successor, issuesTokens: true };
  }
}

/** The session that the checks refresh, with its tokens from oldest to newest. */
export class LiveSession {
  readonly chain: TokenRecord[];
  readonly #refresher: Refresher;

  constructor(refresher: Refresher, current: TokenRecord) {
    this.#refresher = refresher;
    this.chain = [current];
  }

  get newest(): TokenRecord {
    return this.chain.at(-1) as TokenRecord;
  }

  attempt(token: TokenRecord, purpose: string): Promise<Attempt> {
    return this.#refresher.attempt(token, purpose);
  }

  async advance(purpose: string, origin?: string): Promise<Attempt> {
    const attempt = await this.#refresher.attempt(this.newest, purpose, origin);
    if (attempt.successor) this.chain.push(attempt.successor);
    return attempt;
  }
}
